<script setup>
import dayjs from 'dayjs';
import Level from './Level.vue';
import { useStock } from './store';

const stock = useStock();
</script>

<template>
  <section class="panel border-t-4 border-t-amber-500 border-t-solid">
    <PageTitle>All items</PageTitle>
    <el-table :data="stock.rows">
      <el-table-column v-slot="{ row }" label="Item"
        ><RouterLink :to="`/stock/${row.item}`">{{ row.item }}</RouterLink></el-table-column
      >
      <el-table-column v-slot="{ row }" label="Count"><Level :count="row.count" /></el-table-column>
      <el-table-column label="Checked" :formatter="(row) => dayjs(row.checked).format('D. MMMM')" />
    </el-table>
    <el-pagination class="mt-4" layout="total, prev, pager, next" :total="stock.rows.length" />
  </section>
</template>
