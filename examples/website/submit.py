"""Submits one source to the workers on a NATS server, and prints its verdict.

Usage: submit.py nats://127.0.0.1:4222 PROBLEM.zip SOURCE LANGUAGE

Needs `pip install nats-py`, and a `judge worker`, which also sets up the streams.
"""

import asyncio
import hashlib
import json
import sys
import uuid
from pathlib import Path
from typing import Any

import nats
from nats.js.errors import NotFoundError

PATIENCE_SECONDS = 300


async def submit(url: str, problem: bytes, source: Path, language: str) -> dict[str, Any]:
    async with await nats.connect(url) as connection:
        jetstream = connection.jetstream()
        files = await jetstream.object_store("judge-files")
        problem_hash = hashlib.sha256(problem).hexdigest()
        try:
            await files.get_info(problem_hash)
        except NotFoundError:
            await files.put(problem_hash, problem)

        ticket = f"website.{uuid.uuid4().hex}"
        text = await asyncio.to_thread(source.read_text)
        job = {"version": 1, "problem": problem_hash, "source": {"name": source.name, "text": text}}
        await jetstream.publish(f"judge.v1.jobs.{language}.{ticket}", json.dumps(job).encode())

        results = await jetstream.subscribe(f"judge.v1.results.{ticket}", ordered_consumer=True)
        reply = json.loads((await results.next_msg(timeout=PATIENCE_SECONDS)).data)
        if "error" in reply:
            raise ValueError(reply["error"])
        if "result_object" in reply:
            reply["result"] = json.loads((await files.get(reply["result_object"])).data or b"")
        return dict(reply["result"])


if __name__ == "__main__":
    server, archive, submission, name = sys.argv[1:]
    result = asyncio.run(submit(server, Path(archive).read_bytes(), Path(submission), name))
    print(f"{result['verdict']} {result['score']:g}/{result['max_score']:g} by {result['worker']}")
