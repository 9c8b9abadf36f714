<script setup>
import Level from './Level.vue';
import { useStock } from './store';

const route = useRoute();
const stock = useStock();
const row = computed(() => stock.rows.find(({ item }) => item === route.params.item));
</script>

<template>
  <section v-if="row" class="panel flex items-center gap-4">
    <img src="@/assets/crate.svg" alt="" />
    <PageTitle>{{ row.item }}</PageTitle>
    <Level :count="row.count" />
    <el-button type="primary" @click="row.count += 100">Restock</el-button>
  </section>
</template>
