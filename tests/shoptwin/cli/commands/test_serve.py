import pytest


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--host", "0.0.0.0"), "needs --token"),
        (("--token", "short"), "at least 8 characters"),
        (("--public-url", "https://plans.example"), "needs --token"),
    ],
)
def test_a_missing_or_short_token_is_refused_before_listening(cli, monkeypatch, flags, message):
    monkeypatch.delenv("SHOPTWIN_TOKEN", raising=False)
    outcome = cli("serve", *flags)
    assert outcome.status == 2
    assert message in outcome.err
