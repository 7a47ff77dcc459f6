"""The outbox, against a minimal mail server on loopback that stands in for a real one."""

import email
import email.policy
import socketserver
import threading
from datetime import timedelta

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction

from config import environment
from core import mail
from core.models import Mail, User

pytestmark = pytest.mark.django_db


class _Conversation(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"421 Busy\r\n" if self.server.busy else b"220 Ready\r\n")
        while not self.server.busy and (line := self.rfile.readline().upper()):
            if line.startswith(b"DATA"):
                self.wfile.write(b"354 Go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(b"550 Unknown\r\n" if b"<GONE@" in line else b"250 OK\r\n")


@pytest.fixture
def server(settings, monkeypatch):
    with socketserver.TCPServer(("127.0.0.1", 0), _Conversation) as server:
        server.busy, server.received = False, []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("SLACKWATER_EMAIL_URL", f"smtp://127.0.0.1:{server.server_address[1]}")
        for name, value in environment.mail_server("SLACKWATER_EMAIL_URL").items():
            setattr(settings, name, value)
        yield server
        server.shutdown()


def person(name, **fields):
    return User.objects.create_user(name, f"{name}@example.com", **fields)


def test_a_message_waits_while_the_server_is_away_and_is_then_sent_once(server, clock, settings):
    settings.PUBLIC_URL = "https://desk.example.com"
    mail.notify(
        [person("kim"), person("left", is_active=False), None], "Größe\r\nBcc: all@example.com", "Text", "/admin/"
    )
    server.busy = True
    mail.deliver()
    server.busy = False
    mail.deliver()
    assert server.received == []
    clock.now += timedelta(minutes=1)
    mail.deliver(), mail.deliver()
    [message] = server.received
    assert (message["To"], message["Subject"], message["Bcc"]) == (
        "kim@example.com",
        "Größe Bcc: all@example.com",
        None,
    )
    assert message.get_content().split() == ["Text", "https://desk.example.com/admin/"]


def test_an_address_that_is_refused_holds_up_nobody_and_is_given_up(server, clock):
    mail.notify([person("gone"), person("kim")], "News", "Text")
    mail.deliver()
    assert [message["To"] for message in server.received] == ["kim@example.com"]
    for _ in range(mail.MOST_ATTEMPTS - 1):
        assert Mail.objects.exists()
        clock.now += timedelta(days=1)
        mail.deliver()
    assert not Mail.objects.exists()


def test_nobody_is_told_of_what_was_rolled_back(server):
    kim = person("kim")
    with transaction.atomic():
        mail.notify([kim], "News", "Text")
        transaction.set_rollback(True)
    mail.deliver()
    assert server.received == []


@pytest.mark.parametrize(
    "url", ["imap://kim:secret@mail.example.com", "smtp://kim:secret@mail.example.com:port", "smtp://"]
)
def test_a_wrong_mail_server_is_refused_without_repeating_its_password(monkeypatch, url):
    monkeypatch.setenv("SLACKWATER_EMAIL_URL", url)
    with pytest.raises(ImproperlyConfigured, match="SLACKWATER_EMAIL_URL should look like") as refusal:
        environment.mail_server("SLACKWATER_EMAIL_URL")
    assert "secret" not in str(refusal.value)
