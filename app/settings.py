"""What can be set through the environment. Each field is read from SLITPORE_ and its name in capitals."""

import codecs
import functools
import os
import re
import ssl
import sys
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from slitpore.errors import InputError
from slitpore.support.limits import quoted


def _users_cache_folder() -> Path:
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base, "slitpore")
    try:
        return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "slitpore"
    except RuntimeError:  # a container's user may have no home
        return Path(tempfile.mkdtemp(prefix="slitpore-cache-"))


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def _is_unambiguous(url: str) -> bool:
    """A bare /, ? or # ends the host early, and part of the password is then taken for the host or port."""
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:  # its message would quote the password
        return False
    return (
        has_host
        and bool(re.fullmatch(r"(/[0-9]*)?", parts.path))
        and "@" not in parts.query
        and "#" not in url
    )


def _password_in(file: Path) -> SecretStr:
    """The file's one line, spaces included."""
    try:
        data = file.read_bytes()
    except OSError as error:
        raise ValueError(f"the file cannot be read ({error.strerror})") from None
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as Windows PowerShell writes
    try:
        password = data.decode("utf-16" if is_utf16 else "utf-8-sig").rstrip("\r\n")
    except UnicodeError:
        raise ValueError("save the file as UTF-8") from None
    if not password.strip():
        raise ValueError("the file is empty, so write the password in it")
    if "\n" in password or "\r" in password:
        raise ValueError("the file has several lines, and should hold only the password")
    return SecretStr(password)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SLITPORE_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8050, ge=0, le=65535)
    workers: int = Field(default=1, ge=1, le=64)
    password_file: Path | None = None
    password: SecretStr | None = None
    url_prefix: str = "/"
    redis_url: str | None = Field(default=None, repr=False)
    redis_ca_file: Path | None = None
    cache_dir: Path = Field(default_factory=_users_cache_folder)
    cache_size_mb: float = Field(default=1000, ge=20)
    cores: int = Field(default_factory=_usable_cores, ge=1, le=256)
    max_jobs: int = Field(default=4, ge=1)
    queue_length: int = Field(default=60, ge=0)
    job_time_limit_s: float = Field(default=900, gt=0)
    page_timeout_s: float = Field(default=30, ge=1)
    idle_work: bool = True

    @property
    def redis_address(self) -> str | None:
        """The URL to connect to. Without these options, Celery would trust any certificate."""
        if self.redis_url is None or not self.redis_url.startswith("rediss://"):
            return self.redis_url
        options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
        if self.redis_ca_file:
            options["ssl_ca_certs"] = str(self.redis_ca_file)
        server, _, query = self.redis_url.partition("?")
        return f"{server}?{urlencode(options | dict(parse_qsl(query)))}"

    @field_validator("password_file")
    @classmethod
    def _holds_a_password(cls, file: Path | None) -> Path | None:
        if file is not None:
            file = file.expanduser()
            _password_in(file)
        return file

    @field_validator("password")
    @classmethod
    def _given_once(cls, password: SecretStr | None, others: ValidationInfo) -> SecretStr | None:
        if (file := others.data.get("password_file")) is None:
            return password
        if password is not None:
            raise ValueError("SLITPORE_PASSWORD_FILE is set too, so remove one of them")
        return _password_in(file)

    @field_validator("url_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        parts = [part for part in prefix.strip().split("/") if part]
        if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
            raise ValueError("give a path such as /slitpore/")
        return "/".join(["", *parts, ""])

    @field_validator("redis_url")
    @classmethod
    def _names_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://")):
            raise ValueError("give an address such as redis://localhost:6379/0")
        if url is not None and not _is_unambiguous(url):
            raise ValueError(
                "give redis://:password@host:6379/0, and in the password write "
                "/ as %2F, ? as %3F, # as %23, [ as %5B, ] as %5D and % as %25"
            )
        return url

    @field_validator("redis_ca_file")
    @classmethod
    def _holds_certificates(cls, file: Path | None, others: ValidationInfo) -> Path | None:
        if file is None:
            return None
        if (others.data.get("redis_url") or "").startswith("redis://"):
            raise ValueError("redis:// is not encrypted, so start SLITPORE_REDIS_URL with rediss://")
        file = file.expanduser().absolute()
        try:
            ssl.create_default_context(cafile=file)
        except OSError:
            raise ValueError("give a readable file of certificates in PEM format") from None
        return file

    @field_validator("cache_dir")
    @classmethod
    def _absolute(cls, folder: Path) -> Path:
        return folder.expanduser().absolute()


@functools.cache
def settings() -> Settings:
    try:
        return Settings()
    except ValidationError as invalid:
        error = invalid.errors()[0]
        name = str(error["loc"][0])
        is_secret = name in ("password", "redis_url")
        value = "" if is_secret else f" {quoted(error['input'])}"
        advice = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise InputError(f"SLITPORE_{name.upper()}{value} is not allowed: {advice}.") from None
