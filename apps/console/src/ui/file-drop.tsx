import { VisuallyHidden } from '@mantine/core';
import { IconFileCheck, IconUpload } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';

interface FileDropProps {
  label: string;
  hint: string;
  accept: string;
  onFile: (file: File) => void;
}

export function FileDrop({ label, hint, accept, onFile }: FileDropProps): ReactNode {
  const [over, setOver] = useState(false);
  const [name, setName] = useState<string>();
  const Glyph = name ? IconFileCheck : IconUpload;

  function take(file: File | undefined): void {
    setOver(false);
    if (!file) return;
    setName(file.name);
    onFile(file);
  }

  return (
    <label
      className="drop"
      data-over={over || undefined}
      onDragOver={(event) => (event.preventDefault(), setOver(true))}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => (event.preventDefault(), take(event.dataTransfer.files[0]))}
    >
      <Glyph size={22} stroke={1.6} color="var(--accent)" aria-hidden />
      <strong>{name ?? 'Drop a file here, or choose one'}</strong>
      <span className="muted small">{hint}</span>
      <VisuallyHidden>
        <input
          type="file"
          aria-label={label}
          accept={accept}
          onChange={({ target }) => {
            take(target.files?.[0]);
            // So that the same file can be chosen again once it is corrected.
            target.value = '';
          }}
        />
      </VisuallyHidden>
    </label>
  );
}
