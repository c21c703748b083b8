"""Prints the ranges for the programs of tables 7.1 to 7.3 of Ghorbal's thesis, beside its figures."""

from pathlib import Path

from harness import MOST_ACCURATE, Domain, Failure, Harness, argument_parser, markdown_table, progress, show_range

PROGRAMS = Path(__file__).resolve().parent / "programs"
JOINS = ("linear", "optimal", "nabla")

# The thesis's name, the file, the variable, and the thesis's ranges with its linear and optimal joins.
WITH_TESTS = [
    ("InterQ1", "inter_q1", "x", "[0, 1875]", "[0, 1875]"),
    ("Cosine", "cosine", "y", "[-1, 1]", "[-1, 1]"),
    ("SinCos", "sin_cos", "z", "[0.99, 1.00]", "[0.99, 1.00]"),
    ("InterL2", "inter_l2", "x", "[0.1, 1]", "[0.066, 0.4]"),
    ("InterQ2", "inter_q2", "x", "[-0.4, 1]", "[-0.29, 0.52]"),
    ("InterQ2b", "running", "y", "[-0.1, 3.77]", "[-0.1, 3.77]"),
]
HOUSEHOLDER_IN_THESIS = {
    "default": "[3.97, 4.51]",
    "best": "[4.00, 4.47] in 10 pieces",
    "boxes": "[0.51, 8.44]",
    "octagons": "[0.51, 7.91]",
    "polyhedra": "[2.22, 6.56]",
}


def final_range(harness: Harness, domain: Domain, program: str, variable: str) -> str:
    progress(f"{program}: {domain.name}")
    result = harness.run(domain, (PROGRAMS / f"{program}.spl").read_text())
    return result.reason if isinstance(result, Failure) else show_range(result.ranges[variable])


def programs_with_tests(harness: Harness, domains: list[Domain], thesis_joins: tuple[str, ...]) -> str:
    rows = [["", *(f"thesis, {join}" for join in thesis_joins), *(domain.name for domain in domains)]]
    for name, program, variable, *thesis in WITH_TESTS:
        ranges = (final_range(harness, domain, program, variable) for domain in domains)
        rows.append([name, *thesis[: len(thesis_joins)], *ranges])
    return markdown_table(rows)


def main() -> None:
    harness = Harness(argument_parser(__doc__, limit=5).parse_args())
    domains = [harness.ours("default"), harness.ours("best", *MOST_ACCURATE), *harness.peers()]
    householder = [["", "here", "thesis"]] + [
        [d.name, final_range(harness, d, "householder", "root"), HOUSEHOLDER_IN_THESIS.get(d.name, "")] for d in domains
    ]
    sections = [
        "Table 7.1: Householder's square root of [16, 20]",
        markdown_table(householder),
        "Table 7.2: programs with tests",
        programs_with_tests(harness, domains, JOINS[:1]),
    ]
    for level, options in (("default", ()), ("best", MOST_ACCURATE)):
        joins = [harness.ours(join, "--join", join, *options) for join in JOINS]
        sections += [f"Table 7.3: each join, at the {level} level", programs_with_tests(harness, joins, JOINS[:2])]
    sections.append("InterQ2b here is the running example of the 2010 paper. Ranges are rounded outward.")
    harness.report("tables.md", "\n\n".join(sections))


if __name__ == "__main__":
    main()
