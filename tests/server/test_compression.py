import gzip

from flask import Flask, Response

from slitpore.app.server.responses import compress_and_cache


def test_only_bundles_are_compressed_once_and_only_for_browsers_that_take_it():
    server, texts = Flask(__name__), (f"{number} " * 500 for number in range(99))
    server.add_url_rule("/<path:_>", "any", lambda _: Response(next(texts), mimetype="text/javascript"))
    compress_and_cache(server)

    def first_word(path, encoding="gzip"):
        response = server.test_client().get(path, headers={"Accept-Encoding": encoding})
        assert (response.content_encoding or "identity") == encoding
        assert response.content_length == len(response.data)
        return int((gzip.decompress(response.data) if encoding == "gzip" else response.data).split()[0])

    bundles = "/_dash-component-suites/plotly"
    assert first_word(f"{bundles}/a.v1m1.js") == first_word(f"{bundles}/a.v1m2.js") == 0
    assert first_word(f"{bundles}/b.js") == 2
    assert first_word(f"{bundles}/a.js", "identity") == 3
    assert [first_word("/page"), first_word("/page")] == [4, 5]
