"""Says at once if the pinned packages have no wheels for this machine. Any Python 3.6 runs it."""

import platform
import sys

PYTHONS = [(3, 11), (3, 12), (3, 13)]  # JAX needs 3.11, and immutables has no wheel for 3.14
MACHINES = [("Linux", "x86_64"), ("Linux", "aarch64"), ("Darwin", "arm64")]
OLDEST_GLIBC = (2, 28)

SUPPORTED = (
    "lifetest supports CPython 3.11 to 3.13, on Linux with glibc 2.28 or newer (x86-64 or ARM64) "
    "and on macOS with Apple silicon."
)


def problem() -> str:
    """Empty on a supported machine."""
    system, machine = platform.system(), platform.machine()
    if (system, machine) == ("Darwin", "x86_64"):
        return (
            "This Python is for Intel Macs, for which JAX has no wheel. On Apple silicon install "
            "an arm64 Python, and otherwise use a Linux container."
        )
    if (system, machine) not in MACHINES:
        return f"This is {system} on {machine}. Use a Linux container or, on Windows, WSL."
    library, version = platform.libc_ver()
    if system == "Linux" and (library != "glibc" or _release(version) < OLDEST_GLIBC):
        found = f"{library} {version}" if library else "no glibc"
        return f"This Linux has {found}. Use a container of a newer one, such as Debian 12."
    python, version = platform.python_implementation(), platform.python_version()
    if python != "CPython" or _release(version) not in PYTHONS:
        return f"This is {python} {version}. Put python3.11, python3.12 or python3.13 on the PATH."
    return ""


def require_supported() -> None:
    if problem():
        print(f"error: {problem()}\n{SUPPORTED}", file=sys.stderr)
        sys.exit(2)


def _release(version: str) -> tuple:
    return tuple(int(part) for part in version.split(".")[:2] if part.isdecimal())


if __name__ == "__main__":
    require_supported()
