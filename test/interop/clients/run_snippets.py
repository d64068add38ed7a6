"""Runs code in one long-lived process, since importing a client takes longer than using it.

Each line of input is {"code", "result"}: statements, and an expression whose value is sent back.
They share nothing but what they put in `kept`.
"""
import json
import sys
import traceback
import warnings

import numpy as np


def describe(values):
    values = np.asarray(values)
    data = [value if value == value else "NaN" for value in values.ravel().tolist()]
    return {"shape": values.shape, "dataType": values.dtype.name, "data": data}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    answers, sys.stdout = sys.stdout, sys.stderr
    kept = {}
    for line in sys.stdin:
        request = json.loads(line)
        names = {"describe": describe, "kept": kept}
        try:
            exec(request["code"], names)
            answer = json.dumps({"value": eval(request["result"], names)})
        except Exception as error:
            answer = json.dumps({"error": f"{type(error).__name__}: {error}", "trace": traceback.format_exc(-4)})
        print(answer, file=answers, flush=True)
