"""Reading a workbook of 100,000 rows by 20 columns, beside the readers that others use."""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter
from timing import row, seconds, start_table

# The others only walk over the cells.
READERS = {
    "riskbounds": "from riskbounds import portfolio; {start}; portfolio.read(file)",
    "openpyxl": (
        "from openpyxl import load_workbook; {start}; "
        "all(load_workbook(file, read_only=True, data_only=True).active.values)"
    ),
    "python_calamine": (
        "from python_calamine import load_workbook; {start}; "
        "all(load_workbook(file).get_sheet_by_index(0).iter_rows())"
    ),
}
# Each runs in a process of its own. The memory is Linux's peak, less that after the imports.
BEFORE = """
import re, sys, time
file = sys.argv[1]
def used():
    peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
    return time.process_time(), int(peak) / 1e3
"""
AFTER = "; print(*(b - a for a, b in zip(start, used())))"

with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "losses.xlsx")
    losses = np.random.default_rng(0).lognormal(5, np.linspace(0.5, 1.5, 20), (10**5, 20))
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, cells in enumerate([[f"line {i}" for i in range(20)], *losses.round(2)]):
            sheet.write_row(index, 0, cells)
    start_table("A workbook of 100,000 rows by 20 columns", "reader", "CPU time", "added memory")
    for name, code in READERS.items():
        if importlib.util.find_spec(name):
            program = BEFORE + code.format(start="start = used()") + AFTER
            output = subprocess.check_output([sys.executable, "-c", program, file])
            time, memory = map(float, output.split())
            row(name, seconds(time), f"{memory:.0f} MB")
