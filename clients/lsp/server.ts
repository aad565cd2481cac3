// `refit lsp`: a build's diagnostics and each module's figures, for any editor.
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  type CodeLens,
  type Connection,
  createConnection,
  type Diagnostic as Marker,
  type Hover,
  type HoverParams,
  type InitializeParams,
  type InitializeResult,
  MessageType,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { readTextOrNull } from '../../daemon/project/files.js';
import { version } from '../../daemon/project/version.js';
import { findDaemon } from '../../daemon/server/registry.js';
import { foldersUpToProject } from '../api/attach.js';
import { addMarkers } from './diagnostics.js';
import { describe, type Mention, mentionsIn } from './modules.js';
import { EditorProject, type ProjectOwner } from './project.js';

const fileOf = (uri: string): string | undefined =>
  uri.startsWith('file:///') ? fileURLToPath(uri) : undefined;

class Server implements ProjectOwner {
  /** The projects, by the real path of their folder. */
  private readonly projects = new Map<string, EditorProject>();
  /** The editor's text of each open file, by URI. */
  readonly texts = new Map<string, string>();
  private readonly stop = new AbortController();
  private roots: string[] = [];
  private marked = new Set<string>();
  private refreshesLenses = false;

  constructor(private readonly connection: Connection) {}

  initialize({ workspaceFolders, rootUri, capabilities }: InitializeParams): InitializeResult {
    const uris = workspaceFolders?.map(({ uri }) => uri) ?? [rootUri ?? pathToFileURL('.').href];
    this.roots = uris.flatMap((uri) => fileOf(uri) ?? []);
    this.refreshesLenses = capabilities.workspace?.codeLens?.refreshSupport === true;
    return {
      serverInfo: { name: 'refit', version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Full, save: true },
        codeLensProvider: {},
        hoverProvider: true,
      },
    };
  }

  /** Finds the projects of the workspace and of the open files. One may have been set up since the last call. */
  async survey(): Promise<void> {
    const files = [...this.texts.keys()].flatMap((uri) => fileOf(uri) ?? []);
    for (const start of new Set([...this.roots, ...files.map((file) => path.dirname(file))])) {
      const { folders, project } = foldersUpToProject(start);
      // A daemon that has its settings from flags needs no refit.json.
      const addresses = await Promise.all(folders.map((folder) => findDaemon(folder).catch(() => undefined)));
      const folder = folders.find((_, index) => addresses[index]) ?? project;
      if (folder === undefined || !existsSync(folder) || this.projects.has(realpathSync(folder))) continue;
      this.projects.set(realpathSync(folder), new EditorProject(folder, this, this.stop.signal));
    }
    if (this.projects.size === 0) this.log('There is no refit.json here. `refit init` writes one.');
  }

  lenses(uri: string): CodeLens[] {
    return this.mentions(uri)
      .filter(({ isDefinition }) => isDefinition)
      .map(({ range, figures }) => {
        const verdicts = this.projectsOf(uri).flatMap((project) => project.verdictOn(figures.name) ?? []);
        const title = [
          describe(figures),
          ...verdicts.slice(0, 1).map((verdict) => `verification: ${verdict}`),
        ].join(' · ');
        return { range, command: { title, command: '' } };
      });
  }

  hover({ textDocument, position: { line, character } }: HoverParams): Hover | null {
    const found = this.mentions(textDocument.uri).find(
      ({ range: { start, end } }) =>
        start.line === line && start.character <= character && character <= end.character,
    );
    if (!found) return null;
    return {
      range: found.range,
      contents: { kind: 'plaintext', value: `${found.figures.name}: ${describe(found.figures)}` },
    };
  }

  onDiagnostics(): void {
    const markers = new Map<string, Marker[]>([...this.marked].map((uri) => [uri, []]));
    for (const { folder, diagnostics } of this.projects.values()) addMarkers(markers, folder, diagnostics);
    for (const [uri, diagnostics] of markers)
      this.connection.sendDiagnostics({ uri, diagnostics }).catch(() => undefined);
    this.marked = new Set([...markers.keys()].filter((uri) => markers.get(uri)!.length > 0));
  }

  onModules(): void {
    if (this.refreshesLenses)
      this.connection.sendRequest('workspace/codeLens/refresh').catch(() => undefined);
  }

  log(text: string): void {
    if (!this.stop.signal.aborted) this.connection.console.info(text);
  }

  alert(text: string): void {
    this.connection
      .sendNotification('window/showMessage', { type: MessageType.Error, message: text })
      .catch(() => undefined);
  }

  async close(): Promise<void> {
    this.stop.abort();
    await Promise.all([...this.projects.values()].map(({ stopped }) => stopped));
  }

  /** The nearest project that contains a file, or else all of them, since a project may use files outside it. */
  private projectsOf(uri: string): EditorProject[] {
    const nearness = ({ folder }: EditorProject): number =>
      fileOf(uri)?.startsWith(folder + path.sep) ? folder.length : 0;
    const projects = [...this.projects.values()].sort((a, b) => nearness(b) - nearness(a));
    return projects[0] && nearness(projects[0]) > 0 ? projects.slice(0, 1) : projects;
  }

  private mentions(uri: string): Mention[] {
    const file = fileOf(uri);
    if (file === undefined) return [];
    return mentionsIn(
      this.texts.get(uri) ?? readTextOrNull(file) ?? '',
      new Map(this.projectsOf(uri).flatMap(({ modules }) => [...modules])),
    );
  }
}

export function serveEditor(signal: AbortSignal): void {
  // The library would exit at once at the end of its input, and leave a daemon's processes behind.
  const input = process.stdin.pipe(new PassThrough(), { end: false });
  const connection = createConnection(input, process.stdout);
  const server = new Server(connection);
  const { texts } = server;
  const survey = (): void => void server.survey().catch(({ message }: Error) => server.log(message));
  connection.onInitialize((parameters) => server.initialize(parameters));
  connection.onInitialized(survey);
  connection.onDidOpenTextDocument(({ textDocument: { uri, text } }) => {
    texts.set(uri, text);
    survey();
  });
  connection.onDidChangeTextDocument(({ textDocument, contentChanges }) => {
    for (const { text } of contentChanges) texts.set(textDocument.uri, text);
  });
  connection.onDidSaveTextDocument(survey);
  connection.onDidCloseTextDocument(({ textDocument }) => void texts.delete(textDocument.uri));
  connection.onCodeLens(({ textDocument }) => server.lenses(textDocument.uri));
  connection.onHover((parameters) => server.hover(parameters));
  connection.onShutdown(() => server.close());
  const leave = (): void => void server.close().then(() => process.exit());
  signal.addEventListener('abort', leave);
  process.stdin.on('end', leave);
  connection.listen();
}
