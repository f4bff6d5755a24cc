"""The process that holds R. It answers calls on the connection whose descriptor it is given."""

import sys
from multiprocessing.connection import Connection

from lifetest.rbridge.environment import R_FOLDER

_FILES = (
    "laws", "general_plan", "derivatives", "refit", "standard_fits", "functions", "lindleyr",
    "chains", "packages",
)  # fmt: skip


def serve(connection: Connection) -> None:
    """Each reply is (True, the answer) or (False, the error's text). The first says R is up."""
    try:
        from rpy2.rinterface_lib import embedded

        embedded.set_initoptions(("lifetest", "--vanilla", "--no-echo"))
        from rpy2 import rinterface as ri

        from lifetest.rbridge.values import from_r, to_r

        scope = ri.baseenv["new.env"](parent=ri.baseenv["parent.env"](ri.globalenv))
        for name in _FILES:
            ri.baseenv["sys.source"](str(R_FOLDER / f"{name}.R"), scope)
    except Exception as error:
        connection.send((False, str(error)))
        return
    connection.send((True, None))
    while True:
        try:
            function, arguments = connection.recv()
        except EOFError:
            return
        try:
            converted = {name: to_r(value) for name, value in arguments.items()}
            connection.send((True, from_r(scope.find(function)(**converted))))
        except Exception as error:
            connection.send((False, str(error)))


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
