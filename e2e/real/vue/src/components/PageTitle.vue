<template>
  <h1 class="mt-0"><slot /></h1>
</template>

<style scoped>
h1 {
  color: #334155;
  font-size: 22px;
}
</style>
