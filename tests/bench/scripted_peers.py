"""A program for the peers suite, whose entrants take the times that contests.json gives them."""

import json
import os
import signal
import sys
from pathlib import Path


def say(answer):
    print(json.dumps(answer), flush=True)
    return json.loads(sys.stdin.readline())


request = json.loads(sys.stdin.readline())
if request["ask"] == "hello":
    say({"parts": "first,second"})
threads = request["threads"]
log = Path(f"passes-{request['kernel']}-{threads}.txt")
number = len(log.read_text()) if log.exists() else 0
log.write_text("x" * (number + 1))
for workload, entrants in json.loads(Path("contests.json").read_text()).items():
    items = [{"name": name, "rated": True} | facts for name, facts in entrants.items()]
    request = say({"contest": workload, "measure": "recall", "entrants": items})
    while request["ask"] != "next":
        facts = entrants[request["entrant"]]
        if facts.get("interrupts") == number:
            os.kill(os.getppid(), signal.SIGINT)
            signal.pause()
        times = facts.get(f"times_on_{threads}", facts["times"])
        seconds = times[number % len(times)]
        usual = {"score": 0.9, "acceptable": True, "stored_bytes": 5e6, "setup_s": 100}
        sample = {"seconds": seconds, "calls": 1, "pace": 3, "clock_hz": 1e9}
        request = say(usual | {"seconds": 0.001, "samples": [sample] * 5} | facts)
say({"machine": {"blas_numpy": "some kernel"}})
