/** For what is worth trying, and no fault if it fails. */
export function quietly(act: () => void): boolean {
  try {
    act();
    return true;
  } catch {
    return false;
  }
}
