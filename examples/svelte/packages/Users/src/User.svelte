<script>
  import { getViewContext } from 'lading/svelte';
  import { getContext, onMount } from 'svelte';

  let { id, onnext } = $props();
  const names = getViewContext().getStore('Names');
  const session = getContext('session');

  onMount(() => {
    session?.opened(1);
    return () => session?.opened(-1);
  });
</script>

<h1>User {id}: {names[id - 1]}</h1>
{#if session}<p>Signed in as {session.name}</p>{/if}
<label>Note <input /></label>
{#if onnext}<button onclick={onnext}>Next user</button>{/if}

<style>
  h1 {
    color: teal;
  }
</style>
