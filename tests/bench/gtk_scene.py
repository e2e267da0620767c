"""A window of cards in GTK's text format for render nodes."""

import base64
import struct
import zlib

WIDTH, HEIGHT = 1920, 1080
COLUMNS, ROWS = 8, 4
CARD_WIDTH, CARD_HEIGHT, PICTURE_HEIGHT = 216, 230, 120
PICTURE_SIDE = 256
LINES = ("Basalt cools in columns", "Pumice floats for years", "Obsidian breaks like glass",
         "Scoria is full of bubbles")


def png_chunk(kind: bytes, contents: bytes) -> bytes:
    return (struct.pack(">I", len(contents)) + kind + contents
            + struct.pack(">I", zlib.crc32(kind + contents)))


def picture_url() -> str:
    rows = b"".join(b"\0" + bytes(channel & 255 for x in range(PICTURE_SIDE)
                                  for channel in (x ^ y, x * y >> 5, x + 2 * y))
                    for y in range(PICTURE_SIDE))
    header = struct.pack(">IIBBBBB", PICTURE_SIDE, PICTURE_SIDE, 8, 2, 0, 0, 0)  # 8-bit RGB.
    png = (b"\x89PNG\r\n\x1a\n" + png_chunk(b"IHDR", header)
           + png_chunk(b"IDAT", zlib.compress(rows)) + png_chunk(b"IEND", b""))
    return "data:image/png;base64," + base64.b64encode(png).decode()


def text(words: str, x: int, y: int, size: int) -> str:
    return (f'text {{ font: "DejaVu Sans {size}px"; glyphs: "{words}"; offset: {x} {y}; '
            "color: #223; }")


def card(index: int) -> str:
    x, y = 20 + index % COLUMNS * (CARD_WIDTH + 22), 76 + index // COLUMNS * (CARD_HEIGHT + 20)
    bounds = f"{x} {y} {CARD_WIDTH} {CARD_HEIGHT}"
    below = y + PICTURE_HEIGHT

    # The first card defines the texture that the others name.
    texture = '"picture"' + (f' url("{picture_url()}")' if index == 0 else "")
    lines = "\n".join(text(LINES[(index + line) % len(LINES)], x + 12, below + 48 + 17 * line, 13)
                      for line in range(len(LINES)))
    return f"""
outset-shadow {{ outline: {bounds} / 12; color: rgba(0,0,0,0.4); blur: 12; dy: 4; spread: 1; }}
rounded-clip {{
  clip: {bounds} / 12;
  child: container {{
    linear-gradient {{
      bounds: {bounds}; start: {x} {below}; end: {x} {y + CARD_HEIGHT};
      stops: 0 #fff, 1 rgb({255 - 3 * index},230,{160 + 3 * index});
    }}
    texture {{ bounds: {x} {y} {CARD_WIDTH} {PICTURE_HEIGHT}; texture: {texture}; }}
    {text(f"Specimen {index + 1}", x + 12, below + 26, 19)}
    {lines}
  }}
}}
border {{ outline: {bounds} / 12; widths: 1; colors: rgba(0,0,0,0.3); }}
rounded-clip {{
  clip: {x + 172} {y + 8} 36 36 / 18;
  child: radial-gradient {{
    bounds: {x + 172} {y + 8} 36 36; center: {x + 190} {y + 26}; hradius: 18; vradius: 18;
    stops: 0 #fd6, 1 rgba(220,60,20,0.7);
  }}
}}"""


def scene() -> str:
    cards = "".join(card(index) for index in range(COLUMNS * ROWS))
    return f"""
linear-gradient {{
  bounds: 0 0 {WIDTH} {HEIGHT}; start: 0 0; end: {WIDTH} {HEIGHT};
  stops: 0 #dde6f4, 0.6 #f4f0e8, 1 #e8d8d0;
}}
color {{ bounds: 0 0 {WIDTH} 56; color: rgba(255,255,255,0.6); }}
shadow {{ shadows: rgba(0,0,0,0.5) 1 2 4; child: {text("Volcanic rocks", 20, 38, 28)} }}
clip {{ clip: 0 0 {WIDTH} {HEIGHT}; child: container {{ {cards} }} }}
"""
