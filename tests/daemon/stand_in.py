"""Answers in the daemon's place, as another release might."""

import contextlib
import threading

from harness import NAME, variants
from jeepney import HeaderFields, MessageType, new_method_return
from jeepney.bus_messages import message_bus


class StandIn:
    """Serves `status`, `controls` and `formats`, and notes each StepControl in `steps`."""

    def __init__(self, bus, status=None, controls=()):
        self.status, self.controls, self.formats = dict(status or {}), controls, []
        self.client, self.steps, self.ending = bus.client(listen=False), [], False
        self.client.request(message_bus.RequestName(NAME))
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def close(self):
        self.ending = True
        self.thread.join()

    def answer(self, interface, member, body):
        if member == "StepControl":
            self.steps.append((interface, *body))
            return "i", (6,)
        return {
            "GetAll": ("a{sv}", (variants(self.status),)),
            "ListControls": ("aa{sv}", ([variants(control) for control in self.controls],)),
            "ListFormats": ("aa{sv}", ([variants(format) for format in self.formats],)),
            "ListProfiles": ("aa{sv}", ([],)),
        }.get(member, ())

    def serve(self):
        while not self.ending:
            with contextlib.suppress(TimeoutError):
                call = self.client.connection.receive(timeout=0.05)
                if call.header.message_type == MessageType.method_call:
                    fields = call.header.fields
                    self.client.send(new_method_return(call, *self.answer(
                        fields[HeaderFields.interface], fields[HeaderFields.member], call.body)))
