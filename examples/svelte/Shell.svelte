<script>
  import { bindSlot, Package } from 'lading';
  import { packageView } from 'lading/svelte';
  import { setContext } from 'svelte';

  const session = setContext('session', { name: 'Ada' });
  let screen = $state('home');
  let id = $state(1);
  let open = $state(0);
  session.opened = (change) => (open += change);

  // A slot shows views as a host without Svelte does.
  const cards = (element) => ({ destroy: bindSlot(element, 'cards', { props: { id: 3 } }) });
</script>

<nav>
  <button onclick={() => (screen = 'home')}>Home</button>
  <button onclick={() => (screen = 'users')}>Users</button>
  <button onclick={() => (screen = 'cards')}>Cards</button>
  <button onclick={() => Package.unload('Users')}>Unload</button>
  <span>Open views: {open}</span>
</nav>

{#if screen === 'users'}
  <div use:packageView={{ name: 'Users', props: { id, onnext: () => (id = (id % 3) + 1) } }}></div>
{:else if screen === 'cards'}
  <div use:cards></div>
{:else}
  <h1>Home</h1>
{/if}
