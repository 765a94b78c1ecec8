"""Repeats the experiment of Netz's thesis on Horner schemes, with interval propagation alone.

Every setting runs on the same sample of four SMT-LIB families. Runs are limited by counted work, so
solved counts and contractions repeat exactly. Contractions and time are summed over the problems that
both a setting and term-by-term evaluation solve, and given relative to the latter.
"""

import argparse
import json
import random
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

FAMILIES = ["hong", "keymaera", "meti-tarski", "zankl"]
SCHEMES = ["off", "auto"] + [f"{n}:simplify={s}" for n in "123" for s in ("off", "on")]
MANY_TERMS = 8

Expression = str | list["Expression"]
Monomials = set[tuple[str, ...]]


@dataclass
class Run:
    verdict: str
    contractions: int
    seconds: float


def parse(text: str) -> list[Expression]:
    stack: list[list[Expression]] = [[]]
    for token in re.findall(r'\|[^|]*\||"[^"]*"|;.*|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        elif not token.startswith(";"):
            stack[-1].append(token)
    return stack[0]


def most_terms(text: str) -> int:
    """The most terms in a nonlinear comparison once it is multiplied out, ignoring cancellation."""
    most = 0

    def expand(term: Expression, scope: dict[str, Monomials]) -> Monomials:
        nonlocal most
        if isinstance(term, str):
            return scope.get(term, {() if term[0].isdigit() else (term,)})
        if term[0] == "let":
            bound = {str(name): expand(value, scope) for name, value in map(list, term[1])}
            return expand(term[2], scope | bound)
        parts = [expand(operand, scope) for operand in term[1:]]
        result: Monomials = set().union(*parts)
        if term[0] in ("*", "/"):
            result = {()}
            for part in parts:
                result = {tuple(sorted(a + b)) for a in result for b in part}
        if term[0] in ("<", "<=", "=", ">=", ">") and any(len(m) > 1 for m in result):
            most = max(most, len(result))
        return result if term[0] in ("+", "-", "*", "/") else set()

    for command in parse(text):
        if command[0] == "assert":
            expand(command[1], {})
    return most


def solve(args: argparse.Namespace, text: str, setting: str) -> Run:
    strategy = f"simplex,icp:propagation={args.propagation}:horner={setting}"
    command = [str(args.binary), "--json", "--strategy", strategy]
    script = f"(set-option :reproducible-resource-limit {args.work})\n{text}"
    output = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    report = json.loads(next(line for line in output.stdout.splitlines() if line.startswith("{")))
    statistics = report["statistics"]
    return Run(report["verdict"], statistics.get("icp.contractions", 0), statistics["seconds"])


def solve_all_ways(args: argparse.Namespace, text: str) -> dict[str, Run]:
    """Takes the settings in turn, so that drift in the machine's speed hits all of them alike."""
    runs = {setting: solve(args, text, setting) for setting in SCHEMES}
    for _ in range(args.repeats - 1):
        for setting, run in runs.items():
            if run.verdict != "unknown":
                run.seconds = min(run.seconds, solve(args, text, setting).seconds)
    if {"sat", "unsat"} <= {run.verdict for run in runs.values()}:
        raise SystemExit(f"the settings disagree on:\n{text}")
    return runs


def cell(problems: list[dict[str, Run]], setting: str) -> str:
    solved = [runs for runs in problems if runs[setting].verdict != "unknown"]
    pairs = [(runs[setting], runs["off"]) for runs in solved if runs["off"].verdict != "unknown"]
    contractions = [sum(run.contractions for run in side) for side in zip(*pairs)] or [0, 0]
    seconds = [sum(run.seconds for run in side) for side in zip(*pairs)] or [0, 0]
    if setting == "off":
        return f"{len(solved)}; {contractions[0]}; {seconds[0] * 1000:.0f} ms"
    ratios = [f"{ours / base:.2f}" if base else "-" for ours, base in (contractions, seconds)]
    return f"{len(solved)}; {ratios[0]}; {ratios[1]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the boxwood command")
    parser.add_argument("corpus", type=Path, help="a folder with one folder for each family")
    parser.add_argument("--sample", type=int, nargs=4, default=[20, 100, 300, 20], help="per family")
    parser.add_argument("--work", type=int, default=3_000_000, help="units of work for each run")
    parser.add_argument("--repeats", type=int, default=3, help="keep the best time of this many")
    parser.add_argument("--propagation", choices=["on", "off"], default="on")
    args = parser.parse_args()

    names = FAMILIES + ["many terms", "few terms", "no effect"]
    groups: dict[str, list[dict[str, Run]]] = {name: [] for name in names}
    for family, size in zip(FAMILIES, args.sample):
        paths = sorted((args.corpus / family).rglob("*.smt2"))
        texts = [path.read_text() for path in random.Random(0).sample(paths, min(size, len(paths)))]
        with ThreadPoolExecutor(2) as pool:
            groups[family] = list(pool.map(lambda text: solve_all_ways(args, text), texts))
        for text, runs in zip(texts, groups[family]):
            groups["many terms" if most_terms(text) >= MANY_TERMS else "few terms"].append(runs)
            if len({(run.verdict, run.contractions) for run in runs.values()}) == 1:
                groups["no effect"].append(runs)

    print("Each cell: solved; contractions; time.\n")
    print("| `horner=` |", " | ".join(f"{name} ({len(group)})" for name, group in groups.items()), "|")
    print("| --- " * (len(groups) + 1) + "|")
    for setting in SCHEMES:
        print(f"| `{setting}` |", " | ".join(cell(group, setting) for group in groups.values()), "|")


if __name__ == "__main__":
    main()
