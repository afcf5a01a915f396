"""A program that uses the API with a token."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from kaserisk_site.tokens.services import grantable, make_token


class Caller:
    """Calls as `user`, by default with every scope that it may give. Calls assert their status."""

    def __init__(self, user=None, *scopes, **terms):
        self.secret = user and make_token(
            user, user, name="test", scopes=scopes or grantable(user, user), **terms
        )
        headers = {"Authorization": f"Bearer {self.secret}"} if user else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def _answer(self, response, status):
        assert response.status_code == status, response.content
        self.response = response
        return response.json() if response.content else None

    def get(self, address, status=200, headers=None, **query):
        address = address if "/api/v1/" in address else f"/api/v1/{address}"
        return self._answer(self.client.get(address, query, headers=headers), status)

    def rows(self, address, **query):
        return self.get(address, **query)["results"]

    def _send(self, send, address, status, headers, body):
        return self._answer(send(f"/api/v1/{address}", body, "application/json", headers=headers), status)

    def post(self, address, status=200, headers=None, **body):
        return self._send(self.client.post, address, status, headers, body)

    def patch(self, address, status=200, headers=None, **body):
        return self._send(self.client.patch, address, status, headers, body)

    def upload(self, address, text, status=202, **fields):
        file = SimpleUploadedFile("file.csv", text.encode())
        return self._answer(self.client.post(f"/api/v1/{address}", {"file": file, **fields}), status)

    def load(self, kind, text):
        """Upload a file and confirm its preview."""
        preview = self.upload("imports/", text, kind=kind)
        assert preview["state"] == "ready", preview["report"]
        return self.post(f"imports/{preview['id']}/confirm/", 202, fingerprint=preview["fingerprint"])

    def seen(self, proposal_id):
        return self.get(f"proposals/{proposal_id}/")["revision"]["hash"]
