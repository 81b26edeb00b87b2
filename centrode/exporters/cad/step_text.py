"""Assemblies and solids as the text of a STEP file, the same every time.

The kernel stamps the time, numbers components with a counter that runs on through the process, and
writes colours in the order of their addresses in memory. So it writes the geometry alone, into
memory, and the rest is put right in the text.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count

from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from centrode.errors import ExportError
from centrode.exporters.cad.shapes import Component, Shape
from centrode.exporters.cad.solids import Solid, Solids, placement

_END = "ENDSEC;\nEND-ISO-10303-21;\n"
_SOLID = re.compile(r"ADVANCED_BREP_SHAPE_REPRESENTATION\('',\s*\(\s*#\d+\s*,\s*(#\d+)\s*\)\s*,\s*(#\d+)\s*\)")
_STYLE = """\
#{0} = MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#{1}),{context});
#{1} = STYLED_ITEM('color',(#{2}),{solid});
#{2} = PRESENTATION_STYLE_ASSIGNMENT((#{3}));
#{3} = SURFACE_STYLE_USAGE(.BOTH.,#{4});
#{4} = SURFACE_SIDE_STYLE('',(#{5}));
#{5} = SURFACE_STYLE_FILL_AREA(#{6});
#{6} = FILL_AREA_STYLE('',(#{7}));
#{7} = FILL_AREA_STYLE_COLOUR('',#{8});
#{8} = COLOUR_RGB('',{color[0]:.3f},{color[1]:.3f},{color[2]:.3f});
"""


def solid_text(solid: Solid, name: str) -> str:
    with _quiet_kernel():
        writer = STEPControl_Writer()
        _use_millimetres()
        text = _written(writer, writer.Transfer(solid, STEPControl_AsIs) == IFSelect_ReturnStatus.IFSelect_RetDone, 1)
    product = f"PRODUCT({_string(name)},{_string(name)},"
    return _with_header(re.sub(r"PRODUCT\(\s*'[^']*',\s*'[^']*',", lambda _: product, text, count=1), name)


def assembly_text(
    components: Sequence[Component], solids: Solids, name: str, layers: Mapping[str, Sequence[str]]
) -> str:
    """A flat assembly, in which a shared solid is written once. `layers` names layers for some components to lie on."""
    firsts: dict[Shape, Component] = {}
    for component in components:
        firsts.setdefault(component.shape, component)
    with _quiet_kernel():
        writer, (document, names) = STEPCAFControl_Writer(), _document(components, solids, name)
        _use_millimetres()
        text = _written(writer, writer.Transfer(document, STEPControl_AsIs), len(firsts))
    numbers = count(int(text[text.rindex("\n#") + 2 :].partition(" ")[0]) + 1)
    # Some readers show a component's number rather than its name, so the name stands for both.
    text = re.sub(r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\(\s*)'\d+'\s*,\s*('@\d+@')", r"\1\2,\2", text)
    styles = ""
    for component, (solid, context) in zip(firsts.values(), _SOLID.findall(text), strict=True):
        styles += _STYLE.format(*(next(numbers) for _ in range(9)), solid=solid, context=context, color=component.color)
        for layer in layers.get(component.name, ()):
            styles += f"#{next(numbers)} = PRESENTATION_LAYER_ASSIGNMENT({_string(layer)},'visible',({solid}));\n"
    # The longer a counter's number, the earlier the kernel breaks its line.
    text = re.sub(r"NEXT_ASSEMBLY_USAGE_OCCURRENCE[^;]*", lambda m: re.sub(r"\s", "", m[0]), text)
    text = re.sub(r"'@(\d+)@'", lambda m: _string(names[int(m[1])]), text)
    return _with_header(text.removesuffix(_END) + styles + _END, name)


def _document(components: Sequence[Component], solids: Solids, name: str) -> tuple[TDocStd_Document, list[str]]:
    """The kernel would mangle users' names, so the document holds numbers such as @3@, and the names are returned."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    names: list[str] = []

    def named(label: TDF_Label, text: str) -> TDF_Label:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(f"@{len(names)}@"))
        names.append(text)
        return label

    whole, products = named(shapes.NewShape(), name), {}
    for each in components:
        if each.shape not in products:
            products[each.shape] = named(shapes.AddShape(solids[each.shape], False), each.item or each.name)
        place = TopLoc_Location(placement(each.position, each.angle, each.z))
        named(shapes.AddComponent(whole, products[each.shape], place), each.name)
    shapes.UpdateAssemblies()
    return document, names


@contextmanager
def _quiet_kernel() -> Iterator[None]:
    """The kernel would print its statistics on standard output."""
    levels = [(printer, printer.GetTraceLevel()) for printer in Message.DefaultMessenger_s().Printers()]
    for printer, _ in levels:
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    try:
        yield
    finally:
        for printer, level in levels:
            printer.SetTraceLevel(level)


def _use_millimetres() -> None:
    """These settings are the whole process's, so a script may have changed them."""
    Interface_Static.SetCVal_s("xstep.cascade.unit", "MM")
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    Interface_Static.SetIVal_s("write.precision.mode", 0)
    # Without each edge repeated in its faces' parameters, the file is a third of the size.
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)


def _written(writer: STEPControl_Writer | STEPCAFControl_Writer, transferred: bool, solids: int) -> str:
    stream = io.BytesIO()
    done = transferred and writer.WriteStream(stream) == IFSelect_ReturnStatus.IFSelect_RetDone
    text = stream.getvalue().decode("ascii").replace("\r\n", "\n")
    if not done or not text.endswith(_END) or len(_SOLID.findall(text)) != solids:
        raise ExportError("The CAD kernel failed to write a solid as STEP.")
    return text


def _with_header(text: str, name: str) -> str:
    header = f"FILE_NAME({_string(name)},'2000-01-01T00:00:00',(''),(''),'Open CASCADE','Centrode','');\n"
    return text[: text.index("FILE_NAME")] + header + text[text.index("FILE_SCHEMA") :]


def _string(words: str) -> str:
    """A quoted STEP string in ASCII. Other letters take the standard's own escape."""
    plain = "".join(letter if letter.isprintable() else " " for letter in words)
    plain = plain.replace("\\", "\\\\").replace("'", "''")
    return "'" + re.sub(r"[^ -~]+", lambda m: f"\\X2\\{m[0].encode('utf-16-be').hex().upper()}\\X0\\", plain) + "'"
