<script setup>
import Level from '@/views/stock/Level.vue';
import { useStock } from '@/views/stock/store';

const stock = useStock();
const short = computed(() => stock.rows.filter(({ count }) => count < 50));
</script>

<template>
  <section class="panel">
    <PageTitle>Running short</PageTitle>
    <p v-for="row in short" :key="row.item" class="tracking-widest">{{ row.item }} <Level :count="row.count" /></p>
    <el-empty v-if="!short.length" />
  </section>
</template>
