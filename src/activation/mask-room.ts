/** An empty container has no height, and neither would its mask. Returns the undo. */
export function makeRoomForMask(container: HTMLElement): () => void {
  let room: Animation | undefined;
  const observer = new MutationObserver(() => {
    room?.cancel();
    // Unlike an inline style, this leaves the `style` attribute to the framework.
    if (container.inert && !container.offsetHeight) room = container.animate({ minHeight: '6em' }, { fill: 'forwards' });
  });
  observer.observe(container, { attributeFilter: ['inert'] });
  return () => {
    observer.disconnect();
    room?.cancel();
  };
}
