"""Message classes by name, and their layout in the form that a bag stores."""

import importlib
import re

from treadlight._core import Error

RULE = "=" * 80
MSG_NAMES = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}


def message_class(type_name: str) -> type:
    """Takes "package/Name" or "package/msg/Name"."""
    package, *_, name = type_name.split("/")
    try:
        found: type = getattr(importlib.import_module(f"{package}.msg"), name)
    except (ImportError, AttributeError):
        raise Error(f"the message type {type_name} is not installed; source the workspace that has {package}") from None
    return found


def field_line(name: str, idl_type: str) -> tuple[str, str]:
    """Gives the line of a .msg file, and the type of its elements."""
    idl_type = re.sub(r"string<\d+>", "string", idl_type)
    if sequence := re.fullmatch(r"sequence<([^,>]+).*>", idl_type):
        idl_type = f"{sequence[1]}[]"
    element, bracket, bound = idl_type.partition("[")
    return f"{MSG_NAMES.get(element, element)}{bracket}{bound} {name}\n", element


def definition_of(type_name: str) -> str:
    names = [type_name]
    text = ""
    for index, name in enumerate(names):
        text += f"{RULE}\nMSG: {name}\n" if index else ""
        for field, idl_type in message_class(name).get_fields_and_field_types().items():  # type: ignore[attr-defined]
            line, element = field_line(field, idl_type)
            text += line
            if "/" in element and element not in names:
                names.append(element)
    return text
