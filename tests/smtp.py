"""A mail server on loopback that fails on cue."""

import email
import email.policy
import socketserver
import threading


class _Session(socketserver.StreamRequestHandler):
    def say(self, line):
        self.wfile.write(line.encode() + b"\r\n")

    def fault(self, step):
        """Play the next fault if it is for this step: its reply, or with none, hang up."""
        if self.server.faults and self.server.faults[0][0] == step:
            reply = self.server.faults.pop(0)[1]
            if reply is None:
                raise ConnectionAbortedError
            if reply == "silence":
                self.rfile.read()
                raise ConnectionAbortedError
            self.say(reply)
            return True
        return False

    def handle(self):
        self.server.connections += 1
        try:
            if not self.fault("greeting"):
                self.say("220 test")
                for line in self.rfile:
                    self.obey(line[:4].decode().upper(), line)
        except ConnectionError:
            pass

    def obey(self, verb, line):
        if self.fault(verb):
            return
        if verb == "RCPT":
            self.server.recipients.append(line.decode().partition("<")[2].partition(">")[0])
        if verb == "DATA":
            self.say("354 go on")
            content = b"".join(iter(lambda: self.rfile.readline() or b".\r\n", b".\r\n"))
            if self.fault("content"):
                return
            self.server.received.append(email.message_from_bytes(content, policy=email.policy.default))
            self.fault("accepted")
        self.say("221 bye" if verb == "QUIT" else "250 ok")


class MailServer(socketserver.ThreadingTCPServer):
    """It refuses connections until `start`. `faults` are (step, reply) pairs, played in turn."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Session, bind_and_activate=False)
        self.server_bind()
        self.faults, self.received, self.recipients, self.connections = [], [], [], 0
        self.started = False

    def start(self):
        self.server_activate()
        self.started = True
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_error):
        if self.started:
            self.shutdown()
        self.server_close()
