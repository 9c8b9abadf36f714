/** What a script element's code throws. The element does not say: it is reported to the window. */
export interface ScriptErrors {
  /** An error that is certainly the script's. */
  own?: ErrorEvent;
  /** The last error of any origin. It may be that of a module which the script imports. */
  any?: ErrorEvent;
  /** Starts afresh with this element. */
  follow(script: HTMLScriptElement): void;
  stop(): void;
}

export function watchErrors(): ScriptErrors {
  let script: HTMLScriptElement | undefined;
  const onError = (event: ErrorEvent): void => {
    errors.any = event;
    const url = script?.src.split('#')[0];
    const { filename, error } = event;
    if (!url || (document.currentScript !== script && filename?.split('#')[0] !== url && !`${error?.stack}`.includes(`${url}:`)))
      return;
    errors.own = event;
    // WebKit sends the element no event after a module's syntax error.
    if (script!.type) script!.dispatchEvent(new Event('load'));
    // An error from another origin is blank here, and only the console can show it.
    if (error) event.preventDefault();
  };
  const errors: ScriptErrors = {
    follow(element) {
      script = element;
      errors.own = errors.any = undefined;
    },
    stop: () => removeEventListener('error', onError),
  };
  addEventListener('error', onError);
  return errors;
}
