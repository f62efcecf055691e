from labeling.studies.models import Study


def test_stored_json_comes_back_exactly_and_in_its_order(study):
    stored = {"normal": 1e22, "fighting-off": -0.0, "drowsy": ["\0", 2.0], "a": None}
    Study.objects.update(scheme_json=stored)
    assert repr(Study.objects.values_list("scheme_json", flat=True).get()) == repr(stored)
