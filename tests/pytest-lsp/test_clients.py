"""Drives `dbp lsp` as recorded editors would. lsprotocol holds each message to its LSP type."""

import asyncio
import os

import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

EDITORS = ["visual-studio-code", "neovim@v0.6.1", "neovim@v0.11.0", "emacs"]
URI = "file:///echo.dbp"
DOCUMENT = types.TextDocumentIdentifier(uri=URI)
ECHO = """\
protocol "Echo"
roles V, P
fresh V: nv
timed {
  V -> P:nv
  P -> V: nv
}
P -> V: sign((nv, V, P), sk(P))
check mafia, distance
"""


def at(line: int, character: int) -> dict:
    return {"text_document": DOCUMENT, "position": types.Position(line, character)}


def between(start: tuple[int, int], end: tuple[int, int]) -> types.Range:
    return types.Range(types.Position(*start), types.Position(*end))


async def diagnostic(client: LanguageClient, code: str) -> types.Diagnostic:
    async with asyncio.timeout(60):
        while True:
            for found in client.diagnostics.get(URI, []):
                if found.code == code:
                    return found
            await asyncio.sleep(0.01)


@pytest_lsp.fixture(
    params=EDITORS, config=ClientServerConfig(server_command=[os.environ["DBP"], "lsp"])
)
async def client(request, lsp_client: LanguageClient):
    for method in (types.WORKSPACE_CODE_LENS_REFRESH, types.CLIENT_REGISTER_CAPABILITY):
        lsp_client.feature(method)(lambda params: None)
    capabilities = client_capabilities(request.param)
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities))
    item = types.TextDocumentItem(uri=URI, language_id="dbp", version=1, text=ECHO)
    lsp_client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    await diagnostic(lsp_client, "mafia")
    yield
    await lsp_client.shutdown_session()


async def test_an_attack_has_a_diagnostic_a_hover_and_a_lens(client):
    assert (await diagnostic(client, "mafia")).range == between((5, 2), (5, 12))
    hover = await client.text_document_hover_async(types.HoverParams(**at(5, 5)))
    assert hover.contents.kind in client.capabilities.text_document.hover.content_format
    assert "Mafia fraud" in hover.contents.value
    lenses = await client.text_document_code_lens_async(types.CodeLensParams(DOCUMENT))
    command = lenses[0].command
    params = types.ExecuteCommandParams(command=command.command, arguments=command.arguments)
    assert (await client.workspace_execute_command_async(params)).startswith("Mafia fraud")


async def test_a_safe_result_is_visible(client):
    if client.capabilities.text_document.code_lens is None:
        shown = (await diagnostic(client, "safe")).message
    else:
        lenses = await client.text_document_code_lens_async(types.CodeLensParams(DOCUMENT))
        shown = lenses[1].command.title
    assert shown.startswith("distance: safe")


async def test_help_while_typing(client):
    items = await client.text_document_completion_async(types.CompletionParams(**at(5, 10)))
    assert {"nv", "sk(P)", "mac"} <= {item.label for item in items}
    found = await client.text_document_signature_help_async(types.SignatureHelpParams(**at(7, 25)))
    assert (found.signatures[0].label, found.active_parameter) == ("sign(message, sk(A))", 1)


async def test_names(client):
    name = at(5, 11)
    found = await client.text_document_definition_async(types.DefinitionParams(**name))
    assert found.range == between((2, 9), (2, 11))
    params = types.ReferenceParams(context=types.ReferenceContext(False), **name)
    assert len(await client.text_document_references_async(params)) == 3
    params = types.DocumentHighlightParams(**name)
    assert len(await client.text_document_document_highlight_async(params)) == 4
    edit = await client.text_document_rename_async(types.RenameParams(new_name="n", **name))
    assert len(edit.changes[URI] if edit.changes else edit.document_changes[0].edits) == 4


async def test_the_whole_document(client):
    symbols = await client.text_document_document_symbol_async(types.DocumentSymbolParams(DOCUMENT))
    assert "timed" in [symbol.name for symbol in symbols]
    folds = await client.text_document_folding_range_async(types.FoldingRangeParams(DOCUMENT))
    assert [(fold.start_line, fold.end_line) for fold in folds] == [(3, 5)]
    params = types.SemanticTokensParams(DOCUMENT)
    tokens = await client.text_document_semantic_tokens_full_async(params)
    assert list(tokens.data[:5]) == [0, 0, len("protocol"), 0, 0]
    params = types.InlayHintParams(DOCUMENT, between((0, 0), (9, 0)))
    assert len(await client.text_document_inlay_hint_async(params)) == 4
    params = types.DocumentFormattingParams(DOCUMENT, types.FormattingOptions(2, True))
    assert [edit.new_text for edit in await client.text_document_formatting_async(params)] == [" "]


async def test_a_misspelt_name_has_a_quick_fix(client):
    change = types.TextDocumentContentChangePartial(between((5, 11), (5, 12)), "w")
    version = types.VersionedTextDocumentIdentifier(version=2, uri=URI)
    client.text_document_did_change(types.DidChangeTextDocumentParams(version, [change]))
    error = await diagnostic(client, "unknown-name")
    params = types.CodeActionParams(DOCUMENT, error.range, types.CodeActionContext([error]))
    fix = (await client.text_document_code_action_async(params))[0]
    assert "nv" in fix.title and fix.edit is not None
