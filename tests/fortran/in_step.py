"""Checks that the Fortran module offers every function and constant of the header, and that it
declares each C function with the header's arguments. Usage: in_step.py acmg.h acmg.f90"""

import re
import sys
from pathlib import Path
from typing import NamedTuple

# A C argument's name and the Fortran declarations that would pass it rightly.
Parameter = tuple[str, set[str]]

SCALARS = {
    "acmg_status": "integer(c_int32_t)",
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "double": "real(c_double)",
    "complex": "complex(c_double_complex)",
    "char": "character(kind=c_char)",
}
ADDRESS = "type(c_ptr), value"


class Function(NamedTuple):
    result: set[str]
    parameters: list[Parameter]


def declarations_for(c_type: str, is_complex: bool) -> set[str]:
    base = re.sub(r"\bconst\b|\*|\s", "", c_type)
    base = "complex" if base == "double" and is_complex else base
    stars = c_type.count("*")
    intent = "in" if re.search(r"const\s*\w*\s*\*$", c_type) else "inout"
    if base.endswith("_callback"):
        return {"type(c_funptr), value"}
    if stars == 0:
        return {f"{SCALARS[base]}, value"}
    if stars == 2:
        return {f"type(c_ptr), intent({intent})"}
    return {ADDRESS} | ({f"{SCALARS[base]}, intent({intent})"} if base in SCALARS else set())


def header_functions(header: str) -> dict[str, Function]:
    functions = {}
    for result, name, arguments in re.findall(r"^ACMG_API (.*?) (\w+)\(([^)]*)", header, re.M):
        parameters = [
            (argument, declarations_for(c_type, name.endswith("_complex")))
            for c_type, argument in re.findall(r"([^,]+?) (\w+)(?:,|$)", arguments)
        ]
        kind = {"void": "", "const char*": "type(c_ptr)"}.get(result, "integer(c_int32_t)")
        functions[name] = Function({kind}, parameters)
    return functions


def binding_faults(name: str, function: Function, module: str) -> list[str]:
    local_name = "c_" + name.removeprefix("acmg_")
    binding = rf' {local_name}\(([^)]*)\) bind\(c, name="{name}"\)(.*?)\n *end '
    found = re.search(binding, module, re.S)
    if not found:
        return ["is not bound"]
    arguments, body = found.groups()
    declared = {
        variable: kind
        for kind, variables in re.findall(r"^ *(.*) :: (.*)", body, re.M)
        for variable in re.findall(r"\w+", variables)
    }
    faults = [
        f"declares {argument} as {declared.get(argument)}"
        for argument, allowed in [*function.parameters, (local_name, function.result)]
        if declared.get(argument, "") not in allowed
    ]
    if re.findall(r"\w+", arguments) != [argument for argument, _ in function.parameters]:
        faults.append(f"has the arguments ({arguments})")
    if module.count(f"{local_name}(") < 2:
        faults.append("is never called")
    if not re.search(rf"  public :: .*\b{name.removesuffix('64')}\b", module):
        faults.append("is not public")
    return faults


def differences(header: str, module: str) -> list[str]:
    header = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    module = re.sub(r"&\n *", "", module)
    functions = header_functions(header)
    constant = r"(ACMG_\w+) = (-?\d+)"
    constants = set(re.findall(constant, header)) ^ set(re.findall(constant, module))
    strangers = set(re.findall(r'name="(\w+)"', module)) - set(functions)
    return [
        *(f"{name} = {value} is in only one of the two" for name, value in constants),
        *(f"{name} is not in the header" for name in strangers),
        *(
            f"{name} {fault}"
            for name, function in functions.items()
            for fault in binding_faults(name, function, module)
        ),
    ]


def main() -> int:
    header, module = (Path(path).read_text() for path in sys.argv[1:3])
    found = differences(header, module)
    for old, new in [
        ("int64_t n, const double* b", "int32_t n, const double* b"),
        ("const double* r, double* z", "double* z, const double* r"),
        ("ACMG_ERROR_FILE = -8", "ACMG_ERROR_FILE = -12"),
        ("ACMG_API void acmg_destroy", "ACMG_API void acmg_new(void);\nACMG_API void acmg_destroy"),
    ]:
        if not differences(header.replace(old, new), module):
            found.append(f"this check does not notice a change to {new}")
    print("\n".join(found))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
