from contextlib import suppress

import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest


def could_reach_outside(case):
    """Drivers and tagging settings can name hosts and devices, which made-up values must never be tried on."""
    body = case.body if isinstance(case.body, dict) else {}
    return any(word in str(body) for word in ("lsl", "brainflow", "cyton", "tagging."))


def test_no_request_makes_a_server_error(own_stack):
    schema = schemathesis.openapi.from_dict(own_stack.api.get("/openapi.json").json())
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) > 20
    for operation in operations:
        for mode in schemathesis.GenerationMode:

            @settings(max_examples=5, suppress_health_check=list(HealthCheck))
            @given(case=operation.as_strategy(generation_mode=mode))
            def check(case):
                if not could_reach_outside(case):
                    case.call_and_validate(base_url=own_stack.url, checks=[not_a_server_error], timeout=120)

            with suppress(Unsatisfiable, SkipTest):  # A route with no input has no wrong input either.
                check()
            own_stack.tidy()
    assert all(service["alive"] for service in own_stack.api.get("/services").json())
