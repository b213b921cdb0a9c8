"""CP-SAT's model as a protocol buffer, which is quick to read and can be pickled."""

import os
import tempfile
from contextlib import suppress

from google.protobuf import text_format
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model


def message_of(model: cp_model.CpModel) -> cp_model_pb2.CpModelProto:
    """A copy. OR-Tools gives the binary form only as a file, and text is far slower to parse."""
    message = cp_model_pb2.CpModelProto()
    with suppress(OSError), tempfile.TemporaryDirectory() as folder:
        if model.export_to_file(path := os.path.join(folder, "model.bin")):
            with open(path, "rb") as file:
                message.ParseFromString(file.read())
            return message
    text_format.Parse(str(model.proto), message)
    return message


def model_of(text: str) -> cp_model.CpModel:
    """The inverse of `str(model.proto)`."""
    model = cp_model.CpModel()
    model.proto.parse_text_format(text)
    return model
