import { type ReactElement, useState } from 'react';
import { goToFrame } from '../state/going.ts';
import { useView } from '../state/store.ts';
import { Dialog } from './Dialog.tsx';

export function GoToDialog(): ReactElement {
  const count = useView(({ status }) => status?.frameCount ?? 0);
  const [frame, setFrame] = useState('');
  return (
    <Dialog title="Go to frame" action="Go" onSubmit={async () => void (await goToFrame(Number(frame)))}>
      <label className="inline">
        Frame number
        <input
          type="number"
          required
          min={1}
          max={count}
          value={frame}
          onChange={({ target }) => setFrame(target.value)}
        />
        of {count.toLocaleString('en')}
      </label>
    </Dialog>
  );
}
