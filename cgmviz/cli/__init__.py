"""The cgmviz command. Each subcommand is a module that holds a click command of its own name."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

import click

from cgmviz.cli.wording import in_words
from cgmviz.errors import ConvergenceError, InputError

COMMANDS = ("inspect", "interpolate", "flows", "evaluate", "render", "plot")
# What shells give a program that Ctrl+C has stopped.
_INTERRUPTED = 130


class _Commands(click.Group):
    """Imports a command only when it is used, and gives every expected error one line."""

    def main(self, *args: Any, **options: Any) -> Any:
        # A pipe on Windows is not UTF-8. Standard error already escapes what it lacks.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        _imported("cgmviz.methods.plugins").load_plugins(ctx.params.get("plugins") or ())
        command: click.Command = getattr(_imported(f"cgmviz.cli.{name}"), name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _errors_in_one_line(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_in_one_line(ctx):
            return super().invoke(ctx)


def _imported(name: str) -> ModuleType:
    """Ctrl+C ends the program at once here, since libraries turn it into errors of their own."""

    def cancel(*_: Any) -> None:
        os.write(sys.stderr.fileno(), b"Cancelled.\n")
        os._exit(_INTERRUPTED)

    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        return import_module(name)
    signal.signal(signal.SIGINT, cancel)
    try:
        return import_module(name)
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _errors_in_one_line(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        command = (error.ctx or ctx).command_path
        raise _one_line(f"{error.format_message()} See '{command} --help'.", 2) from error
    except (InputError, ConvergenceError) as error:
        raise _one_line(str(error)) from error
    except KeyboardInterrupt:
        click.echo("Cancelled.", err=True)
        raise click.exceptions.Exit(_INTERRUPTED) from None
    except MemoryError as error:
        raise _one_line("Out of memory. Coarsen the data or ask for fewer frames.") from error
    except BrokenPipeError:
        raise  # click ends quietly when a reader such as `head` has seen enough.
    except OSError as error:
        reason = f"{error.strerror}: {error.filename}" if error.filename else str(error)
        raise _one_line(reason) from error


def _one_line(message: str, exit_code: int = 1) -> click.ClickException:
    error = click.ClickException(" ".join(in_words(message).split()))
    error.exit_code = exit_code  # type: ignore[misc]
    return error


@click.group(
    "cgmviz",
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    metavar="N",
    help="The app's port.  [default: the first free one from 8501]",
)
@click.option(
    "--host",
    default="localhost",
    show_default=True,
    metavar="ADDRESS",
    help="The address to listen on. 0.0.0.0 lets other computers in, for a class.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the app in a browser.")
@click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE",
    help="Also offer the methods in this Python file or module of yours. Can be repeated.",
)
@click.version_option(package_name="cgmviz")
@click.pass_context
def main(
    ctx: click.Context, port: int | None, host: str, no_browser: bool, plugins: tuple[str, ...]
) -> None:
    """Watch a population move between snapshots.

    With no command, cgmviz starts the app. The commands work without it.
    """
    if ctx.invoked_subcommand is None:
        if plugins:
            _imported("cgmviz.methods.plugins").load_plugins(plugins)
        _imported("cgmviz.cli.launcher").launch(host, port, open_browser=not no_browser)
