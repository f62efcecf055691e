import requests

from tests.server import Server

NEW = "the new test password"


def test_a_locked_out_administrator_gets_back_in_although_the_limit_outlasts_a_restart(tmp_path):
    server = Server(tmp_path)

    def sign_in(password):
        body = {"username": "ann", "password": password}
        return requests.post(f"{server.url}/api/v1/sign-in/", json=body, timeout=60).status_code

    server.start("--no-workers")
    try:
        ann = server.join("ann")
        assert {sign_in("wrong") for _ in range(10)} == {400}
        server.stop()
        server.start("--no-workers")
        assert sign_in("wrong") == 429

        unknown = server.command("reset-link", "anne")
        assert unknown.returncode == 2
        assert "no account called 'anne'. Its administrator is ann." in unknown.stderr
        link = server.command("reset-link", "ann", "--address", server.url).stdout.strip()
        browser = requests.Session()
        form = {"csrfmiddlewaretoken": browser.get(link).cookies["csrftoken"]}
        assert browser.post(link, form | {"new_password1": NEW, "new_password2": NEW}).url == f"{server.url}/"

        assert sign_in(NEW) == 201
        assert ann.request("GET", "studies/").status_code == 401
    finally:
        server.stop()
