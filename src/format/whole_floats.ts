// JavaScript reads `1.0` and `1` as one number, but Python clients tell them apart. The members
// that were written as floats are noted beside their container, which stays a plain value.
const floatMembers = new WeakMap<object, Set<string | number>>();

export function markFloat(container: object, member: string | number): void {
  const members = floatMembers.get(container);
  if (members) members.add(member);
  else floatMembers.set(container, new Set([member]));
}

export function isMarkedFloat(container: object, member: string | number): boolean {
  return floatMembers.get(container)?.has(member) ?? false;
}
