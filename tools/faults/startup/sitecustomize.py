"""Runs first in every Python process of a trial, kernels and subprocesses included.

It swaps a module's compiled code and leaves its text as it is. So a test that compares the export
with the notebooks, or with what a generator prints, can never be the one that catches a fault.
"""

import builtins
import hashlib
import marshal
import mmap
import operator
import os
import socket
from importlib.machinery import SourceFileLoader

FOLDER, PACKAGE = os.environ["FAULTS_FOLDER"], os.environ["FAULTS_PACKAGE"]
OPERATORS = {"Lt": operator.lt, "LtE": operator.le, "Gt": operator.gt, "GtE": operator.ge}
usual_code, usual_addresses = SourceFileLoader.get_code, socket.getaddrinfo


def located(code, path):
    inner = [located(one, path) if type(one) is type(code) else one for one in code.co_consts]
    return code.replace(co_filename=path, co_consts=tuple(inner))


def get_code(loader, name):
    """Code is found by the checksum of its source, so a further copy of the package has it too."""
    if name.partition(".")[0] == PACKAGE:
        checksum = hashlib.sha256(loader.get_data(loader.path)).hexdigest()
        if os.path.exists(swapped := os.path.join(FOLDER, "code", checksum)):
            return located(marshal.loads(loader.get_data(swapped)), loader.path)
    return usual_code(loader, name)


def compared(probe, name, left, right):
    """Compare, and note if `<` and `<=` could differ here. In doubt, they could."""
    result = OPERATORS[name](left, right)
    if not builtins.__reached__[probe]:
        try:
            equal = left == right
            could_differ = equal if type(result) is bool else equal.any()
        except Exception:
            could_differ = True
        if could_differ:
            builtins.__reached__[probe] = 1
    return result


def loopback_only(host, *arguments, **options):
    """A fault may break the package's own check for being offline."""
    if host not in (None, "", "localhost", "127.0.0.1", "::1"):
        raise socket.gaierror(socket.EAI_NONAME, f"a trial may not ask {host}")
    return usual_addresses(host, *arguments, **options)


with open(os.path.join(FOLDER, "reached"), "r+b") as file:
    builtins.__reached__ = mmap.mmap(file.fileno(), 0)  # a byte for each probe, shared by all
builtins.__compared__ = compared
SourceFileLoader.get_code = get_code
socket.getaddrinfo = loopback_only
