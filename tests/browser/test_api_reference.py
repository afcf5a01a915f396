from playwright.sync_api import expect

from tests.browser.steps import press


def test_a_new_token_is_tried_in_the_reference_and_then_revoked(visit, staff):
    page = visit("/work/tokens/", staff)
    page.get_by_role("link", name="New token").click()
    page.get_by_role("textbox", name="Name").fill("Reports")
    page.get_by_label("read unpublished data").check()
    press(page, "Save")
    secret = page.get_by_label("Token", exact=True).input_value()

    reference = visit("/api/v1/docs/")
    reference.get_by_text("Account", exact=True).click()
    reference.get_by_text("Who is calling").click()
    reference.get_by_role("button", name="Authorize", exact=True).click()
    reference.get_by_label("auth-bearer-value").fill(secret)
    press(reference, "Apply credentials")
    reference.locator(".btn-done").click()
    press(reference, "Execute")
    answer = reference.locator(".live-responses-table")
    expect(answer).to_contain_text('"username": "staff"')

    page.goto("/work/tokens/")
    press(page, "Revoke")
    expect(page.get_by_text("The token was revoked.")).to_be_visible()
    press(reference, "Execute")
    expect(answer).to_contain_text("unknown, expired or revoked")
