from playwright.sync_api import expect


def test_a_manager_drills_a_scenario_and_ticks_its_runbook_offline(sign_in, browser, demo_installation, tmp_path):
    page = sign_in("manager")
    page.goto(f"{demo_installation.url}admin/continuity/scenario/")
    page.get_by_role("link", name="Fire at Dunlow").click()
    page.get_by_role("link", name="Drill it").click()
    page.get_by_role("button", name="Start a drill").click()
    page.get_by_role("button", name="Done: Move Warehouse management").click()
    expect(page.get_by_text("✓ manager")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download it").click()
    download.value.save_as(runbook := tmp_path / "runbook.html")

    with browser.new_context(offline=True) as cut_off:
        file, requests = cut_off.new_page(), []
        file.on("request", lambda sent: requests.append(sent.url))
        file.goto(runbook.as_uri())
        expect(file.get_by_label("Move Warehouse management to")).to_be_checked()
        file.get_by_label("Your name").fill("<b>Kim")
        file.get_by_label("Move Goods receiving to").check()
        file.reload()
        expect(file.get_by_label("Move Goods receiving to")).to_be_checked()
        assert set(requests) == {runbook.as_uri()}
        with file.expect_download() as download:
            file.get_by_role("button", name="Save a copy").click()
        download.value.save_as(copy := tmp_path / "copy.html")
    with browser.new_context(offline=True) as elsewhere:
        file = elsewhere.new_page()
        file.goto(copy.as_uri())
        expect(file.get_by_role("row", name="Move Goods receiving to")).to_contain_text("<b>Kim, ")
        file.emulate_media(media="print")
        expect(file.get_by_role("button")).to_have_count(0)
