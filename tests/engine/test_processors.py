"""The vector primitives on other processors: they run without wide vectors, and compile for 64-bit ARM.

The latter shows that LLVM can lower them there, not that they run right or fast.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CODE = """
import re
import llvmlite.binding as llvm
import numpy as np
from plumekit.engine.solute import dispersion, exchange
from plumekit.engine.tracking import tracker
from plumekit import run_study

box = {"conductivity": 1, "porosity": 1, "gradient": 1, "log_variance": 1, "integral_scales": [1, 1], "domain": [4, 4],
       "cells": [8, 8], "local_dispersion": 0.01, "times": [1]}
for solute in ({}, {"dispersivities": [0.1, 0.01], "rate": 1, "capacity": 1}):
    run_study("particles", box | solute)
llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()
for function in (tracker.advect, tracker.jump, exchange.advect, dispersion.disperse):
    (text,) = function.inspect_llvm().values()
    # The host's back end has rewritten numba's reference counting, which is no part of the primitives.
    text = re.sub(r"declare .*@llvm.x86.atomic.*", "declare i8 @count_down(ptr, i64, i32)", text)
    text = text.replace("llvm.x86.atomic.sub.cc.i64", "count_down")
    assert "llvm.x86" not in text
    for triple, cpu in (("aarch64-unknown-linux-gnu", "generic"), ("arm64-apple-darwin", "apple-m1")):
        machine = llvm.Target.from_triple(triple).create_target_machine(cpu=cpu)
        module = llvm.parse_assembly(re.sub(r'"target-(cpu|features)"="[^"]*"', "", text))
        module.triple, module.data_layout = triple, str(machine.target_data)
        print(len(re.findall(r"fm[ul][la].*\\.4s", machine.emit_assembly(module))))
"""


@pytest.mark.slow
def test_the_trackers_compile_to_neon_and_run_without_wide_vectors(tmp_path):
    plain = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    counts = subprocess.check_output([sys.executable, "-c", CODE], env=plain, text=True).split()
    assert len(counts) == 8
    assert min(map(int, counts)) > 20  # multiplications on four lanes at once

    paths = [Path(__file__).with_name("test_tracking.py"), "-k", "path_for_path"]
    subprocess.check_call([sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *paths], env=plain)
