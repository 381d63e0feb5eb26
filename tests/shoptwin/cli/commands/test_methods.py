def test_methods_are_listed_with_their_sources_and_parameters(cli):
    methods = {method["name"]: method for method in cli("methods", "--json").json["methods"]}
    iterated_greedy = methods["urlings-ig"]
    assert {"source", "applies_to"} <= set(iterated_greedy)
    assert iterated_greedy["parameters"]["removed"] == 4
    assert "removed=4" in cli("methods").out
