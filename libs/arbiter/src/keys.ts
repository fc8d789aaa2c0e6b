export const MAX_ANCHOR_LENGTH = 512;

/** How names are compared everywhere: in NFC, trimmed, ignoring case. */
export const fold = (text: string): string => text.trim().toLowerCase().normalize('NFC');
