// Reports the names of the files in each pick or drop that are too large to upload.
export default function ({ data: limit, setTriggerValue }) {
  const report = (event) => {
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    const names = files.filter((file) => file.size > limit).map((file) => file.name);
    if (names.length) setTriggerValue("names", names);
  };
  // The script runs again on a change of theme, and must then replace its listeners.
  window.cgmvizLargeFiles?.abort();
  const listening = (window.cgmvizLargeFiles = new AbortController());
  for (const type of ["change", "drop"]) {
    document.addEventListener(type, report, { capture: true, signal: listening.signal });
  }
  return () => listening.abort();
}
