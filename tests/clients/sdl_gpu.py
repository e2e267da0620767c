"""Draws with the renderer that SDL3 builds on its GPU API. The argument is SDL's library."""

import ctypes
import sys
from ctypes import byref, c_char_p, c_float, c_uint8, c_uint32, c_uint64, c_void_p
from typing import Any

SIDE = 64
INIT_VIDEO = 0x20
FORMAT_ABGR8888 = 0x16762004
SCALE_NEAREST = 0

sdl = ctypes.CDLL(sys.argv[1])
sdl.SDL_GetError.restype = c_char_p


def call(name: str, *arguments: Any, gives: Any = ctypes.c_bool) -> Any:
    function = sdl[f"SDL_{name}"]
    function.restype = gives
    result = function(*arguments)
    if not result:
        sys.exit(f"SDL_{name}: {sdl.SDL_GetError().decode()}")
    return c_void_p(result) if gives is c_void_p else result


def main() -> None:
    call("Init", INIT_VIDEO)
    window = call("CreateWindow", b"Scoria", SIDE, SIDE, c_uint64(0), gives=c_void_p)
    renderer = call("CreateRenderer", window, b"gpu", gives=c_void_p)
    half = SIDE // 2
    texture = call("CreateTexture", renderer, FORMAT_ABGR8888, 0, half, half, gives=c_void_p)
    texels = (c_uint32 * (half * half))(*(0xff000000 | y << 11 | x << 3
                                          for y in range(half) for x in range(half)))
    call("UpdateTexture", texture, None, texels, half * 4)
    call("SetTextureScaleMode", texture, SCALE_NEAREST)
    call("RenderTexture", renderer, texture, None, None)
    call("SetRenderDrawColor", renderer, 1, 2, 250, 255)
    call("RenderFillRect", renderer, (c_float * 4)(8, 8, 16, 16))

    picture = call("RenderReadPixels", renderer, None, gives=c_void_p)
    channels = [c_uint8() for _ in range(4)]
    for x, y in ((x, y) for y in range(SIDE) for x in range(SIDE)):
        call("ReadSurfacePixel", picture, x, y, *map(byref, channels))
        expected = [1, 2, 250] if 8 <= x < 24 and 8 <= y < 24 else [x // 2 * 8, y // 2 * 8, 0]
        if [channel.value for channel in channels[:3]] != expected:
            sys.exit(f"the pixel at {x}, {y} is {channels} and not {expected}")
    call("RenderPresent", renderer)
    sdl.SDL_Quit()
    print(f"{SIDE * SIDE:,} pixels are right")


if __name__ == "__main__":
    main()
