import type { Context } from 'lading';

/** Resolves to the outcome, in words. */
async function deploy(step = ''): Promise<string> {
  try {
    const response = await fetch(`/deploy${step}`, { method: 'POST' });
    return response.ok ? await response.text() : 'The deploy failed. The terminal that runs the demo says why.';
  } catch {
    return 'The deploy failed: the server could not be reached. Check your connection, then try again.';
  }
}

/** Sets the cookies that make the demo's server misbehave, and asks it to deploy. */
export class Switches {
  init(context: Context): void {
    // Slow at first, so that a newcomer sees the mask.
    if (!document.cookie.includes('slow=')) document.cookie = 'slow=true; path=/';
    for (const input of document.querySelectorAll<HTMLInputElement>('#switches input'))
      input.checked = document.cookie.includes(`${input.name}=true`);
    // The dev server has no hashed files to replace.
    document.body.classList.toggle('dev', import.meta.env.DEV);

    context.control({
      '#switches input': {
        change(_event, element) {
          const { name, checked } = element as HTMLInputElement;
          document.cookie = `${name}=${checked}; path=/`;
        },
      },
      '[data-action=deploy]': {
        async click(_event, button) {
          // Unlike `disabled`, this lets the button keep the focus.
          if (button.ariaDisabled) return;
          button.ariaDisabled = 'true';
          const status = context.ref('#deploy-status')!;
          status.textContent = 'Deploying…';
          const { step, then } = (button as HTMLElement).dataset;
          status.textContent = await deploy(step);
          context.emit('activity', status.textContent);
          button.ariaDisabled = null;
          if (then && !status.textContent.includes('failed')) location.assign(then);
        },
      },
      '[data-action=other-browser]': {
        click() {
          localStorage.removeItem('lading:browser');
          location.assign('/reports?lading-preview=off');
        },
      },
    });
  }
}
