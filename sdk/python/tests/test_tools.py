from stand_in import in_turn

TOOLS = [{"name": "search", "inputSchema": {"type": "object"}, "deprecated": True, "replacedBy": "find"}]


def test_tools_are_retried_through_an_outage_and_then_not_sent_again(server):
    server.fault = in_turn("PUT tools", "reset", (503,))
    with server.client() as ratchet:
        ratchet.agent("a", tools=TOOLS)
        ratchet.agent("a", tools=TOOLS)
        ratchet.agent("without")
    assert server.bodies("PUT tools") == [{"tools": TOOLS}] * 3


def test_a_run_does_not_wait_for_its_tools(server):
    server.serve({})
    server.fault = in_turn("PUT tools", "hang")
    assert server.client().agent("a", tools=TOOLS).wrap_safe(str)().config_version == 1
    assert server.warnings == []


def test_tools_that_are_refused_or_are_not_json_give_a_warning_and_runs_go_on(server):
    server.fault = in_turn("PUT tools", (400, {"error": {"message": "tools.0: has no name"}}))
    ratchet = server.client()
    assert ratchet.agent("a", tools=[{"name": object()}]).wrap_safe(str)().success
    assert ratchet.agent("b", tools=[{}]).wrap_safe(str)().success
    ratchet.flush()
    unwritable, refused = server.warnings
    assert 'The tools of "a" cannot be written as JSON' in unwritable
    assert refused == "refused: PUT /agents/b/tools was refused (status 400: tools.0: has no name)."
    assert server.count("PUT tools") == 1
