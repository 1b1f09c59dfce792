"""The DU of du.cc in another process. It needs only the generated classes and a socket.

protoc -I PROTOS --python_out=. PROTOS/nrsched/v1/*.proto
nrsched serve --socket du.socket &
PYTHONPATH=. python3 du.py du.socket
"""

import socket
import sys
from pathlib import Path
from typing import Any

from google.protobuf import text_format  # type: ignore

from nrsched.v1 import indication_pb2, server_pb2  # type: ignore

RNTI = 0x4601
LCID = 4
FILE_BYTES = 20_000
SLOTS_PER_FRAME = 20


class Connection:
    """Messages, each after its length as a varint."""

    def __init__(self, path: str) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(path)
        self.reader = self.socket.makefile("rb")

    def call(self, request: Any) -> Any:
        body = request.SerializeToString()
        head, rest = bytearray(), len(body)
        while rest > 0x7F:
            head.append(rest & 0x7F | 0x80)
            rest >>= 7
        self.socket.sendall(head + bytes([rest]) + body)

        reply = server_pb2.Reply.FromString(self.read(self.read_length()))
        if reply.HasField("error"):
            raise RuntimeError(reply.error.message)
        if reply.refused_indications:
            raise RuntimeError(reply.refused_indications[0].error.message)
        return reply

    def read(self, size: int) -> bytes:
        data = self.reader.read(size)
        if len(data) < size:
            raise ConnectionError("the server has closed the connection")
        return data

    def read_length(self) -> int:
        byte = self.read(1)[0]
        return byte if byte < 0x80 else byte & 0x7F | self.read_length() << 7


def set_up(server: Connection) -> None:
    here = Path(__file__).parent
    request = server_pb2.Request(hello={"protocol_version": 1})
    text_format.Parse((here / "scheduler.txtpb").read_text(), request.hello.config)
    server.call(request)
    request = server_pb2.Request()
    text_format.Parse((here / "ue.txtpb").read_text(), request.change.add_ue)
    server.call(request)


def acknowledgements(decision: Any) -> list[Any]:
    return [
        {
            "uci": {
                "slot": decision.slot,
                "rnti": pucch.rnti,
                "harq_ack": [indication_pb2.HARQ_ACK_ACK] * pucch.harq_ack_bits,
            }
        }
        for pucch in decision.pucchs
        # With two PDUs for one HARQ-ACK, a UE without an SR uses the one that has no SR bit.
        if pucch.harq_ack_bits and not (pucch.format == 1 and pucch.sr_bits)
    ]


def send_file(server: Connection) -> None:
    indications = [{"dl_buffer": {"rnti": RNTI, "lcid": LCID, "bytes": FILE_BYTES}}]
    sent = 0
    for count in range(10 * SLOTS_PER_FRAME):
        sfn, index = divmod(count, SLOTS_PER_FRAME)
        slots = [{"cell_id": 0, "slot": {"sfn": sfn, "index": index}}]
        reply = server.call(server_pb2.Request(slot={"indications": indications, "slots": slots}))
        for pdsch in reply.decisions[0].pdschs:
            sent += sum(grant.bytes for grant in pdsch.logical_channels)
            print(f"slot {sfn}.{index}: MCS {pdsch.codewords[0].mcs_index}, {sent} bytes so far")
        if sent >= FILE_BYTES:
            return
        indications = acknowledgements(reply.decisions[0])
    raise RuntimeError("the file is not sent after 100 ms")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("Usage: du.py SOCKET")
    try:
        server = Connection(sys.argv[1])
        set_up(server)
        send_file(server)
    except (OSError, RuntimeError) as error:
        sys.exit(f"du.py: {error}")


if __name__ == "__main__":
    main()
