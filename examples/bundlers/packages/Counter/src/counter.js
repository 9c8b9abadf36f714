import { BehaviorSubject } from 'rxjs';

export default function counter(element, context) {
  const count = context.getStore(':Count');
  const note = document.createElement('p');
  const button = document.createElement('button');
  note.textContent = count instanceof BehaviorSubject ? "This is the host's RxJS." : 'This is a second RxJS.';
  element.append(note, button);
  context.control({ button: { click: () => count.next(count.value + 1) } });
  const subscription = count.subscribe((value) => (button.textContent = `Clicks: ${value}`));
  return () => subscription.unsubscribe();
}
