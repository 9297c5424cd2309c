from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[2] / "docs"


async def test_the_script_makes_an_image_of_the_manual(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(DOCS)
    import make_images

    monkeypatch.setattr(make_images, "IMAGES", tmp_path)
    await make_images.make("map", make_images.SCENES["map"])
    with Image.open(tmp_path / "map.png") as image:
        assert image.size == (1200, 720) and len(image.getcolors()) > 20
