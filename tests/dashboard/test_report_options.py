from tests.dashboard.apps import choose, dashboard, open_expander, study_in


def test_a_chapter_can_be_ticked_and_unticked():
    app = open_expander(dashboard(), "report_options")
    usual = set(study_in(app).questions.report.chapters)
    choose(app, "toggle", "A page for each series", True)
    assert set(study_in(app).questions.report.chapters) - usual == {"series"}
    choose(open_expander(app, "report_options"), "toggle", "A page for each series", False)
    assert set(study_in(app).questions.report.chapters) == usual
