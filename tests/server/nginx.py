"""nginx, set up as the manual says."""

import re
from pathlib import Path

from benchmarks.servers import Program
from tests.programs import find_program

MANUAL = Path(__file__).parents[2] / "docs" / "server.md"


def start_nginx(folder, port, server_port):
    """With the manual's own block, and a second port that takes the prefix off."""
    block = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1].replace(
        "8050", str(server_port)
    )
    stripping = block.replace(f"{server_port};", f"{server_port}/;")
    temporary = (
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid {folder}/nginx.pid; events {{}}
        http {{
            access_log off; {" ".join(temporary)}
            server {{ listen 127.0.0.1:{port[0]}; {block} location = /favicon.ico {{ return 204; }} }}
            server {{ listen 127.0.0.1:{port[1]}; {stripping} }}
        }}""")
    command = [find_program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    return Program(command, folder / "nginx.log")
