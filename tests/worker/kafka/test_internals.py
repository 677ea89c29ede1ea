"""What worker/kafka/internals.py takes for granted. Run this first with a new aiokafka."""

import ast
import inspect
import pkgutil
import re
from pathlib import Path

import pytest
from aiokafka.consumer import group_coordinator
from aiokafka.coordinator.assignors import roundrobin
from hypothesis import given
from hypothesis import strategies as st

from speedread_worker.kafka.internals import _Client, _Frames

WORKER = Path(__file__).parents[3] / "worker"
# Each name, with what its source must hold: the parameters that we pass, and what we count on.
RELIED_ON = {
    "conn:collect_hosts": "hosts",
    "conn:AIOKafkaConnection.__init__": (
        "host port client_id request_timeout_ms max_idle_ms ssl_context security_protocol "
        "sasl_mechanism sasl_plain_username sasl_plain_password sasl_oauth_token_provider "
        "self._sasl_oauth_token_provider self._client_id self._requests"
    ),
    "conn:AIOKafkaConnection.connect": "return reader, writer",
    "conn:AIOKafkaConnection.connected": "",
    "conn:AIOKafkaConnection.close": "self._closed_fut",
    "conn:AIOKafkaConnection.send": (
        "expect_response request.prepare(self._versions) self._next_correlation_id() "
        "build_request_header("
    ),
    "conn:AIOKafkaConnection._handle_frame": "correlation_id, request, fut self._requests[0]",
    "conn:AIOKafkaConnection._do_sasl_handshake": (
        "self.authenticator_oauth() self.send(SaslAuthenticateRequest("
    ),
    "conn:OAuthAuthenticator.step": "payload",
    "consumer.group_coordinator:GroupCoordinator.__init__": (
        "group_id enable_auto_commit session_timeout_ms heartbeat_interval_ms "
        "rebalance_timeout_ms max_poll_interval_ms self.generation self.member_id"
    ),
    "consumer.group_coordinator:BaseCoordinator.__init__": "self._subscription",
    "consumer.group_coordinator:GroupCoordinator.check_errors": "",
    "consumer.group_coordinator:GroupCoordinator.reset_generation": "",
    "consumer.group_coordinator:GroupCoordinator.close": "",
    "consumer.subscription_state:SubscriptionState.register_fetch_waiters": "",
    "consumer.subscription_state:SubscriptionState.subscribe": "topics listener",
    "record.memory_records:MemoryRecords.next_batch": "",
}
# Only for subscriptions by pattern.
NEVER_REACHED = {"topics"}


@pytest.mark.parametrize("name", RELIED_ON)
def test_it_is_where_it_was(name):
    found = pkgutil.resolve_name(f"aiokafka.{name}")
    missing = [each for each in RELIED_ON[name].split() if each not in inspect.getsource(found)]
    assert not missing, f"aiokafka.{name} no longer has {missing}"


def test_our_stand_in_has_all_that_the_group_asks_of_a_client():
    source = inspect.getsource(group_coordinator) + inspect.getsource(roundrobin)
    asked = set(re.findall(r"\b_?(?:client|cluster)\.(\w+)\(", source))
    assert "send" in asked
    assert {name for name in asked - NEVER_REACHED if not hasattr(_Client, name)} == set()


@given(
    st.lists(st.sampled_from([0, 1, 65_532, 65_533, 200_000]), max_size=5), st.integers(999, 10**6)
)
def test_answers_are_whole_however_they_arrive(sizes, step):
    answers, taken = [bytes([number]) * size for number, size in enumerate(sizes)], []
    frames = _Frames(None, lambda frame: taken.append(bytes(frame)))
    data = b"".join(len(each).to_bytes(4) + each for each in answers)
    while data:
        room = frames.get_buffer(-1)
        count = min(step, len(room), len(data))
        assert count
        room[:count], data = data[:count], data[count:]
        frames.buffer_updated(count)
    assert taken == answers


def test_no_other_module_reaches_inside():
    inner = re.compile(r"aiokafka\.(client|cluster|conn|consumer|coordinator|producer|record)\b")
    reaches = []
    for path in WORKER.rglob("*.py"):
        source = path.read_text()
        if path.name == "internals.py" or "aiokafka" not in source:
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and inner.match(node.module or ""):
                reaches.append((path.name, node.module))
            elif isinstance(node, ast.Attribute) and re.match(r"_[a-z]", node.attr):
                reaches.append((path.name, ast.unparse(node)))
    ours = re.compile(r"self\._\w+|os\._exit|.*\._(replace|asdict)")
    assert [each for each in reaches if not ours.fullmatch(each[1])] == []
