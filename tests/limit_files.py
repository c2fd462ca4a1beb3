"""Models and data of any size, for tests and benchmarks. The program's own writers would refuse some."""

import json
import struct
import zipfile
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path

MEGABYTE = 1000**2


@dataclass(frozen=True)
class Sketch:
    starts: dict[str, float]
    values: dict[str, float]
    force: str
    flows: list[tuple[str, str, str]]  # from, to, rate

    @property
    def infected(self) -> list[str]:
        return [name for name in self.starts if name[0] in "EI"]


def towns(compartments: int = 5, parameters: int = 0, flows: int = 0) -> Sketch:
    """An epidemic in towns of five compartments. Travel between them makes up the parameters and flows."""
    number = compartments // 5
    values = {"beta": 8.0, "k": 0.1, "r": 1.0, "mu": 0.02, "births": 20.0}
    starts, routes = {}, []
    for town in range(number):
        names = [f"{letter}{town}" for letter in "SEITR"]
        starts |= dict(zip(names, (900.0, 90.0, 10.0 + town % 7, 0.0, 0.0), strict=True))
        routes.append(("", names[0], "births"))
        for source, target, rate in zip(names, names[1:], ("force", "k", "r", "r"), strict=False):
            routes.append((source, target, f"{rate} * {source}"))
        routes += [(name, "", f"mu * {name}") for name in names]
    starts |= {f"X{index}": 1.0 for index in range(compartments % 5)}
    routes += [(name, "", f"mu * {name}") for name in starts if name[0] == "X"]
    values |= {f"m{index}": 0.001 * (1 + index % 9) for index in range(parameters - len(values))}
    rates = list(values)[5:] or ["mu"]
    journeys = (
        (f"{letter}{town}", f"{letter}{(town + 1 + far % (number - 1)) % number}")
        for far in count()
        for town in range(number)
        for letter in "SEITR"
    )
    for index, (source, target) in enumerate(islice(journeys, max(flows - len(routes), 0))):
        routes.append((source, target, f"{rates[index % len(rates)]} * {source}"))
    infectious = " + ".join(f"I{town}" for town in range(min(number, 100)))
    return Sketch(starts, values, f"beta * ({infectious}) / N", routes)


def long_formula(characters: int) -> Sketch:
    terms = "+".join(f"{index}*I0" for index in range(10**9, 10**9 + (characters - 20) // 14))
    tail = f"*({terms})/N/1e12"
    return replace(towns(), force="8.".ljust(characters - len(tail), "0") + tail)


def deep_formula(depth: int) -> Sketch:
    return replace(towns(), force="beta*I0/N*" + "sqrt(k+" * depth + "I0/N" + ")" * depth)


def apart(compartments: int) -> Sketch:
    """Towns that never meet: any choice of them may have disease, and each choice is an equilibrium."""
    sketch = towns(compartments)
    flows = [(a, b, f"{rate} * I{a[1:]}" if "force" in rate else rate) for a, b, rate in sketch.flows]
    return replace(sketch, force="beta / 1000", flows=flows)


def restless(compartments: int) -> Sketch:
    """Transmission swings millions of times a year, which no solver can follow for long."""
    sketch = towns(compartments)
    return replace(sketch, force=f"{sketch.force} * (1 + sin(1e7 * t))")


def _document(sketch: Sketch) -> dict:
    return {
        "format": 1,
        "compartments": {
            name: {"initial": value, "infected": name[0] in "EI"} for name, value in sketch.starts.items()
        },
        "parameters": {name: {"value": value, "unit": "1/year"} for name, value in sketch.values.items()},
        "define": {"force": sketch.force},
        "outputs": {"incidence": "k * E0", "notifications": "r * I0"},
        "flows": [
            {
                key: value
                for key, value in {
                    "from": a,
                    "to": b,
                    "rate": rate,
                    "kind": "infection" * ("force" in rate),
                }.items()
                if value
            }
            for a, b, rate in sketch.flows
        ],
    }


def _toml(sketch: Sketch) -> str:
    def assignments(table: dict, joiner: str = "\n") -> str:
        return joiner.join(
            f"{key} = {{ {assignments(value, ', ')} }}"
            if isinstance(value, dict)
            else f"{key} = {json.dumps(value)}"
            for key, value in table.items()
        )

    document = _document(sketch)
    tables = [f"[{key}]\n{assignments(table)}" for key, table in document.items() if isinstance(table, dict)]
    return "\n".join(
        ["format = 1", *tables, *(f"[[flows]]\n{assignments(flow)}" for flow in document["flows"])]
    )


def _typed(sketch: Sketch) -> str:
    sides = defaultdict(list)
    for source, target, rate in sketch.flows:
        sides[source].append(f"- {rate}")
        sides[target].append(f"+ {rate}")
    lines = [f"d{name}/dt = {' '.join(sides[name]).removeprefix('+ ')}" for name in sketch.starts]
    lines += [f"{name} = {value:.6g}" for name, value in sketch.values.items()]
    lines += [f"{name}(0) = {value:g}" for name, value in sketch.starts.items()]
    return "\n".join([*lines, f"force = {sketch.force}", f"infected: {', '.join(sketch.infected)}"])


def _sbml(sketch: Sketch) -> str:
    import libsbml

    def math(text: str) -> str:
        return libsbml.writeMathMLToString(libsbml.parseL3Formula(text)).partition("?>")[2]

    def side(tag: str, name: str) -> str:
        return f'<listOf{tag}><speciesReference species="{name}"/></listOf{tag}>' if name else ""

    species = "".join(
        f'<species id="{name}" compartment="here" initialAmount="{value}" hasOnlySubstanceUnits="true"/>'
        for name, value in sketch.starts.items()
    )
    parameters = "".join(f'<parameter id="{name}" value="{value}"/>' for name, value in sketch.values.items())
    rules = {"N": " + ".join(islice(sketch.starts, 500)), "force": sketch.force}
    parameters += "".join(f'<parameter id="{name}" constant="false"/>' for name in rules)
    assigned = "".join(
        f'<assignmentRule variable="{name}">{math(text)}</assignmentRule>' for name, text in rules.items()
    )
    reactions = "".join(
        f'<reaction id="flow{index}" reversible="false">{side("Reactants", source)}{side("Products", target)}'
        f"<kineticLaw>{math(rate)}</kineticLaw></reaction>"
        for index, (source, target, rate) in enumerate(sketch.flows)
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>'
        '<listOfCompartments><compartment id="here" size="1"/></listOfCompartments>'
        f"<listOfSpecies>{species}</listOfSpecies><listOfParameters>{parameters}</listOfParameters>"
        f"<listOfRules>{assigned}</listOfRules><listOfReactions>{reactions}</listOfReactions></model></sbml>"
    )


def write_model(path: Path, sketch: Sketch, notes: int = 0) -> None:
    """In the format of the extension. `notes` characters swell a project."""
    if path.suffix == ".tbproj":
        document = {"format": 1, "project": {"base": _document(sketch), "notes": "x" * notes}}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("project.json", json.dumps(document))
    else:
        path.write_text({".toml": _toml, ".txt": _typed, ".xml": _sbml}[path.suffix](sketch), "utf-8")


def _records(padding: int):
    for place in count():
        for year in range(2000, 2025):
            yield f"Place {place}", year, 1000 + (place * 31 + year) % 977, *[place % 89 + 0.25] * padding


def _header(padding: int) -> list[str]:
    return ["Place", "Year", "Notified cases", *(f"Score {index}" for index in range(padding))]


def write_csv(path: Path, size: int, padding: int = 40) -> None:
    """About `size` bytes. `padding` further columns make it as wide as WHO's files."""
    with path.open("w", encoding="utf-8") as file:
        size -= file.write(",".join(_header(padding)) + "\n")
        for record in _records(padding):
            if (size := size - file.write(",".join(map(str, record)) + "\n")) <= 0:
                break


def write_xlsx(path: Path, size: int, stray: str = "", padding: int = 20) -> None:
    """A sheet of about `size` bytes when unpacked, with a further cell at the address `stray`."""
    import xlsxwriter

    def row(number: int, cells) -> bytes:
        written = (
            f'<c r="{letter}{number}" t="inlineStr"><is><t>{cell}</t></is></c>'
            if isinstance(cell, str)
            else f'<c r="{letter}{number}"><v>{cell}</v></c>'
            for letter, cell in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", cells, strict=False)
        )
        return f'<row r="{number}">{"".join(written)}</row>'.encode()

    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet()
    with zipfile.ZipFile(path) as empty:
        parts = {name: empty.read(name) for name in empty.namelist()}
    head, tail = parts.pop(name := "xl/worksheets/sheet1.xml").split(b"<sheetData/>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for other, content in parts.items():
            archive.writestr(other, content)
        with archive.open(name, "w") as sheet:
            sheet.write(head + b"<sheetData>" + row(1, _header(padding)))
            for number, record in enumerate(_records(padding), 2):
                if (size := size - sheet.write(row(number, record))) <= 0:
                    break
            if stray:
                number = int(stray.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
                sheet.write(f'<row r="{number}"><c r="{stray}"><v>1</v></c></row>'.encode())
            sheet.write(b"</sheetData>" + tail)


def write_xls(path: Path, rows: int, stray: tuple[int, int] | None = None) -> None:
    """Excel 97's records (BIFF8) in a compound file, with a further cell at the row and column `stray`."""

    def record(kind: int, body: bytes) -> bytes:
        return struct.pack("<HH", kind, len(body)) + body

    def begin(kind: int) -> bytes:
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def cell(row: int, column: int, value: object) -> bytes:
        if isinstance(value, str):
            return record(0x204, struct.pack("<HHHHB", row, column, 0, len(value), 0) + value.encode())
        return record(0x203, struct.pack("<HHHd", row, column, 0, value))

    def book(offset: int) -> bytes:
        return begin(5) + record(0x85, struct.pack("<IBBBB", offset, 0, 0, 4, 0) + b"Data") + record(10, b"")

    table = [_header(0), *islice(_records(0), rows - 1)]
    cells = [cell(row, *pair) for row, line in enumerate(table) for pair in enumerate(line)]
    cells += [cell(*stray, 1)] if stray else []
    height, width = (stray[0] + 1, stray[1] + 1) if stray else (rows, 3)
    span = record(0x200, struct.pack("<IIHHH", 0, height, 0, width, 0))
    path.write_bytes(_compound(book(len(book(0))) + begin(16) + span + b"".join(cells) + record(10, b"")))


def _compound(stream: bytes) -> bytes:
    """[MS-CFB] version 3, with one stream of up to 7 MB: its sectors, the directory, then their table."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    stream = stream.ljust(max(-(-len(stream) // 512), 8) * 512, b"\0")
    used = len(stream) // 512
    tables = used // 127 + 1

    def entry(name: str, kind: int, child: int, first: int, size: int) -> bytes:
        title = name.encode("utf-16-le")
        return struct.pack("<64sHBBIII36xIQ", title, len(title) + 2, kind, 1, free, free, child, first, size)

    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 0, len(stream))
    links = [*range(1, used), end, end, *[0xFFFFFFFD] * tables]
    listed = [*range(used + 1, used + 1 + tables), *[free] * (109 - tables)]
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8I109I", 62, 3, 0xFFFE, 9, 6, tables, used, 0, 4096, end, 0, end, 0, *listed
    )
    table = struct.pack(f"<{len(links)}I", *links).ljust(tables * 512, b"\xff")
    return header + stream + directory.ljust(512, b"\0") + table
