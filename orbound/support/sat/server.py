"""The child process in which CP-SAT runs. It is started as a script, and imports no orbound.

Messages are pickled. On standard input come the parent's `sys.path`, and then requests: a model
and its parameters as text, or None to stop the search. The replies are None once it has started,
and for each request a list per solution, a float per better bound, and then the pair
(status, bound).
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What CP-SAT prints must not mix with the replies.
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.path[:] = pickle.load(sys.stdin.buffer)
    from ortools.sat.python import cp_model_helper as sat

    requests: queue.SimpleQueue[tuple[sat.SolveWrapper, tuple[str, str]]] = queue.SimpleQueue()

    def listen() -> None:
        search = sat.SolveWrapper()
        try:
            while True:
                if request := pickle.load(sys.stdin.buffer):
                    search = sat.SolveWrapper()
                    requests.put((search, request))
                else:
                    search.stop_search()
        finally:  # The input ends when the parent does, however that ends.
            os._exit(0)

    replying = threading.Lock()

    def reply(message: Any) -> None:
        with replying:  # Several workers may have news at once.
            pickle.dump(message, replies)
            replies.flush()

    class Reporter(sat.SolutionCallback):
        def OnSolutionCallback(self) -> None:
            reply(list(self.Response().solution))

    threading.Thread(target=listen, daemon=True).start()
    reply(None)
    while True:
        search, (model_text, parameters_text) = requests.get()
        model, parameters, reporter = sat.CpModelProto(), sat.SatParameters(), Reporter()
        if not (
            model.parse_text_format(model_text) and parameters.merge_text_format(parameters_text)
        ):
            reply(("MODEL_INVALID", 0.0))
            continue
        search.set_parameters(parameters)
        search.add_solution_callback(reporter)
        search.add_best_bound_callback(reply)
        response = search.solve(model)
        if response.status in (sat.OPTIMAL, sat.FEASIBLE):
            reply(list(response.solution))
        reply((response.status.name, response.best_objective_bound))


if __name__ == "__main__":
    serve()
