"""Runs an SMT-LIB script with cvc5, whose wheel has no command of its own."""

import sys

import cvc5


def run(path: str, incremental: bool) -> None:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "true" if incremental else "false")
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)


if sys.argv[1] == "--version":
    print("cvc5", cvc5.__version__)
else:
    run(sys.argv[-1], "--incremental" in sys.argv)
