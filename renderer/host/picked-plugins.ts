/** A handle reads its file afresh each time. A `File` can be read only until the file changes. */
export type PickedPlugin = FileSystemFileHandle | File;

/** The first and only message to the worker itself. The engine's calls then go through the port. */
export interface WorkerStart {
  port: MessagePort;
  plugins: PickedPlugin[];
}

type Picker = (options: object) => Promise<FileSystemFileHandle[]>;

export function pickFile(accept = ''): Promise<File | undefined> {
  return new Promise((resolve) => {
    const input = Object.assign(document.createElement('input'), { type: 'file', accept });
    input.onchange = () => resolve(input.files?.[0]);
    input.oncancel = () => resolve(undefined);
    input.click();
  });
}

export async function pickPlugin(): Promise<PickedPlugin | undefined> {
  const { showOpenFilePicker } = window as { showOpenFilePicker?: Picker };
  if (!showOpenFilePicker) return pickFile('.mjs,.js');
  try {
    const types = [{ description: 'JavaScript modules', accept: { 'text/javascript': ['.mjs', '.js'] } }];
    return (await showOpenFilePicker({ id: 'plugins', types }))[0];
  } catch (error) {
    if (error instanceof DOMException && error.name === 'AbortError') return undefined;
    throw error;
  }
}
