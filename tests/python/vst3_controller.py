"""The parameters of Auricle.vst3 through its IEditController, with numeric ids that pedalboard hides. Linux only."""

import ctypes
from ctypes import byref, c_char_p, c_double, c_int32, c_uint16, c_uint32, c_void_p
from pathlib import Path
from typing import Any

I_EDIT_CONTROLLER = bytes.fromhex("DCD7BBE37742448DA874AACC979C759E")
# Places in the tables of virtual methods.
RELEASE, GET_CLASS_INFO, CREATE_INSTANCE = 2, 5, 6
GET_PARAMETER_COUNT, GET_PARAMETER_INFO, GET_PARAM_STRING_BY_VALUE = 8, 9, 10
CAN_AUTOMATE = 1

String128 = c_uint16 * 128


class ParameterInfo(ctypes.Structure):
    _fields_ = [
        ("id", c_uint32),
        ("title", String128),
        ("short_title", String128),
        ("units", String128),
        ("steps", c_int32),
        ("default", c_double),
        ("unit_id", c_int32),
        ("flags", c_int32),
    ]


def call(instance: c_void_p, method: int, *arguments: Any) -> int:
    methods = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    return ctypes.CFUNCTYPE(c_int32)(methods[method])(instance, *arguments)


class Controller:
    def __init__(self, path: Path) -> None:
        library = ctypes.CDLL(str(path))
        library.ModuleEntry(c_void_p(library._handle))
        library.GetPluginFactory.restype = c_void_p
        factory = c_void_p(library.GetPluginFactory())
        # PClassInfo begins with the class id.
        class_info = ctypes.create_string_buffer(116)
        assert call(factory, GET_CLASS_INFO, 0, class_info) == 0
        self.instance = c_void_p()
        assert call(factory, CREATE_INSTANCE, class_info, c_char_p(I_EDIT_CONTROLLER), byref(self.instance)) == 0
        call(factory, RELEASE)

    def parameters(self) -> dict[int, ParameterInfo]:
        infos = [ParameterInfo() for _ in range(call(self.instance, GET_PARAMETER_COUNT))]
        for index, info in enumerate(infos):
            assert call(self.instance, GET_PARAMETER_INFO, index, byref(info)) == 0
        return {info.id: info for info in infos}

    def text(self, number: int, position: float) -> str:
        text = String128()
        assert call(self.instance, GET_PARAM_STRING_BY_VALUE, c_uint32(number), c_double(position), text) == 0
        return bytes(text).decode("utf-16-le").partition("\0")[0]

    def close(self) -> None:
        call(self.instance, RELEASE)
