"""What a user does in the editor's page."""

import tomllib
import zipfile

from tests.reading import Folder


def settled(page):
    page.locator('#bench[aria-busy="false"]').wait_for()
    return page


def _leaving(page, action):
    """Whatever was in the editor is given up."""
    page.evaluate("bench.removeAttribute('aria-busy')")
    action()
    page.locator("#bench[aria-busy], #notice :text('Discard them')").first.wait_for(state="attached")
    if page.is_visible("text=Discard them"):
        page.click("text=Discard them")


def choose(page, sample, *, wait=True):
    if page.is_visible("#to-gallery"):
        page.click("#to-gallery")
    _leaving(page, lambda: page.click(f'[data-sample="{sample}"]'))
    return settled(page) if wait else page


def drop(page, name, text):
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        [name, text],
    )


def start(page, text, name="design.toml"):
    _leaving(page, lambda: drop(page, name, text))
    return settled(page)


def field(page, key):
    return page.locator(f'input[name="{key}"]')


def enter(page, key, value):
    field(page, key).fill(str(value))
    return settled(page)


def figure(page, name):
    return float(page.inner_text(f'[data-figure="{name}"]').replace("−", "-").split()[0].rstrip("°"))


def design(page):
    return tomllib.loads(page.input_value("#text"))


def middle(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def stroke(page, pixels):
    page.mouse.move(pixels[0].real, pixels[0].imag)
    page.mouse.down()
    for pixel in pixels[1:]:
        page.mouse.move(pixel.real, pixel.imag)
    page.mouse.up()
    return settled(page)


def drag(page, element, by):
    return stroke(page, [middle(element), middle(element) + by])


def downloaded(page, folder, formats=("dxf",)):
    """The zip, unpacked and read back."""
    page.click("#download")
    page.evaluate(
        "names => document.querySelectorAll('.formats input').forEach(box => box.checked = names.includes(box.value))",
        list(formats),
    )
    with page.expect_download() as download:
        page.click("#pack")
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(folder)
    page.click("#close-download")
    return Folder(folder)
